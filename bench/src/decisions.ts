// The same question in each engine's own idiom: may this nurse, here, read this ward's records?
import { preparsePolicySet, statefulIsAuthorized } from '@cedar-policy/cedar-wasm/nodejs';
import { compileResources, compileSite, decide } from '@nearproof/policy';
import { newEnforcer, newModelFromString } from 'casbin';
import { alternate, expectThat, spreadOf } from './measure.js';

const ROUND_MS = 400;

interface Question {
  ward: number;
  /** Where the nurse is. Every other question is asked from the wrong ward. */
  at: number;
}

type Engine = (question: Question) => boolean;

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
const keyed = (count: number, entry: (ward: number) => [string, unknown]) =>
  Object.fromEntries(upTo(count).map(entry));

function ours(wards: number): Engine {
  const site = compileSite({
    version: 1,
    places: keyed(wards, (ward) => [`ward-${ward}`, { type: 'ward' }]),
    roles: { nurse: { per: 'ward' } },
    users: keyed(wards, (ward) => [`nurse-${ward}`, { roles: [`nurse@ward-${ward}`] }]),
  });
  const resources = compileResources({
    version: 1,
    resources: keyed(wards, (ward) => [`records-${ward}`, { allow: { read: [`nurse@ward-${ward}`] } }]),
  });
  return ({ ward, at }) =>
    decide(
      { site, resources },
      {
        user: `nurse-${ward}`,
        roles: [`nurse@ward-${ward}`],
        place: `ward-${at}`,
        time: 0,
        resource: `records-${ward}`,
        action: 'read',
      },
    ).allow;
}

/** RBAC with domains, with the cheap comparisons first as its documentation advises. */
async function casbin(wards: number): Promise<Engine> {
  const enforcer = await newEnforcer(
    newModelFromString(`
      [request_definition]
      r = sub, dom, obj, act
      [policy_definition]
      p = sub, dom, obj, act
      [role_definition]
      g = _, _, _
      [policy_effect]
      e = some(where (p.eft == allow))
      [matchers]
      m = r.obj == p.obj && r.dom == p.dom && r.act == p.act && g(r.sub, p.sub, r.dom)`),
  );
  await enforcer.addPolicies(upTo(wards).map((ward) => ['nurse', `ward-${ward}`, `records-${ward}`, 'read']));
  await enforcer.addGroupingPolicies(upTo(wards).map((ward) => [`nurse-${ward}`, 'nurse', `ward-${ward}`]));
  return ({ ward, at }) => enforcer.enforceSync(`nurse-${ward}`, `ward-${at}`, `records-${ward}`, 'read');
}

/** The policies are parsed once, and each call is given only the entity that it needs. */
function cedar(wards: number): Engine {
  const policyOf = (ward: number) =>
    `permit (principal in Role::"nurse@ward-${ward}", action == Action::"read", resource == Records::"${ward}") when { context.place == "ward-${ward}" };`;
  expectThat(
    preparsePolicySet('wards', { staticPolicies: upTo(wards).map(policyOf).join('\n') }).type === 'success',
    'Cedar refused the policies',
  );
  return ({ ward, at }) => {
    const principal = { type: 'User', id: `nurse-${ward}` };
    const answer = statefulIsAuthorized({
      principal,
      action: { type: 'Action', id: 'read' },
      resource: { type: 'Records', id: String(ward) },
      context: { place: `ward-${at}` },
      preparsedPolicySetId: 'wards',
      entities: [{ uid: principal, attrs: {}, parents: [{ type: 'Role', id: `nurse@ward-${ward}` }] }],
    });
    expectThat(answer.type === 'success', 'Cedar failed');
    return answer.response.decision === 'allow';
  };
}

/** A round of questions that stride across all the wards. */
const roundOf = (engine: Engine, wards: number) => {
  let asked = 0;
  return () => {
    const [began, before] = [performance.now(), asked];
    while (asked % 16 !== 0 || performance.now() - began < ROUND_MS) {
      const [ward, isThere] = [((asked >> 1) * 7919) % wards, asked++ % 2 === 0];
      expectThat(engine({ ward, at: isThere ? ward : (ward + 1) % wards }) === isThere, 'a decision');
    }
    return (1000 * (asked - before)) / (performance.now() - began);
  };
};

export async function decisionThroughput(rounds: number) {
  const wards = 1000;
  const { rate, ratio } = await alternate(rounds, {
    ours: roundOf(ours(wards), wards),
    casbin: roundOf(await casbin(wards), wards),
    cedar: roundOf(cedar(wards), wards),
  });
  return {
    vsCasbin: ratio('ours', 'casbin'),
    vsCedar: ratio('ours', 'cedar'),
    ours: rate('ours'),
    casbin: rate('casbin'),
    cedar: rate('cedar'),
  };
}

/** Microseconds for one decision, once every role has been asked about. */
export function decisionTimes() {
  const sizes = [100, 1000, 10_000, 100_000].map((wards) => {
    const engine = ours(wards);
    for (const ward of upTo(wards)) engine({ ward, at: ward });
    const round = roundOf(engine, wards);
    return [wards, spreadOf(upTo(3).map(() => 1e6 / round()))] as const;
  });
  return Object.fromEntries(sizes);
}

import { casesDocument, runCases } from '../cases.js';
import { unknownReferences } from '../lint/references.js';
import { compileResources, compileSite, decide } from '../index.js';
import { lintDuties } from './lint.js';

const mapped = (entries, to) =>
  Object.fromEntries(Object.entries(entries).map(([id, value]) => [id, to(value)]));
const stepsOf = (...actions) => actions.map((action) => ({ resource: 'it', action }));

/** `roles` gives each role's juniors, and `users` each user's roles. */
const siteOf = ({ roles, users, separation = [] }) =>
  compileSite({
    version: 1,
    places: {
      office: { type: 'building' },
      east: { type: 'wing', within: 'office' },
      west: { type: 'wing', within: 'office' },
    },
    roles: { ...mapped(roles, (inherits) => ({ in: 'office', inherits })), warden: { per: 'wing' } },
    users: mapped(users, (held) => ({ roles: held })),
    separation,
  });
const resourcesOf = (allow, rules) =>
  compileResources({ version: 1, resources: { it: { allow }, other: { allow } }, ...rules });
const warningsOf = (site, resources) => lintDuties({ site, resources }).map(({ message }) => message);
const coverersOf = (site, resources) =>
  warningsOf(site, resources).map((message) => /^the roles of (\S+) allow every step/.exec(message)?.[1]);

/** `earlier` is written as "role action", and then perhaps the resource. */
const ask = (policies, user, roles, action, earlier = [], place = 'east') =>
  decide(policies, {
    user,
    roles: roles.split(' '),
    place,
    time: 0,
    resource: 'it',
    action,
    earlier: earlier
      .map((act) => act.split(' '))
      .map(([role, done, resource = 'it']) => ({ role, action: done, resource })),
  }).reason;

describe('the worked cases of cheques', () => {
  const roles = { supervisor: [], accountant: [], clerk: [] };
  const users = {
    'supervisor-1': ['supervisor'],
    'accountant-1': ['accountant', 'clerk'],
    'clerk-1': ['clerk'],
  };
  const pairs = (more) =>
    [
      ['supervisor', 'accountant'],
      ['accountant', 'clerk'],
    ].map((pair) => ({ roles: pair, ...more }));
  const resources = resourcesOf(
    { prepare: ['accountant'], sign: ['supervisor'], dispatch: ['clerk'] },
    {
      separation: pairs({ resources: ['it'] }),
      workflows: { cheque: { steps: stepsOf('prepare', 'sign', 'dispatch') } },
    },
  );
  const site = siteOf({ roles, users });

  test('D1: one user holds an exclusive pair, and nobody the whole workflow', () => {
    expect(() => siteOf({ roles, users, separation: pairs({ phase: 'assignment' }) })).toThrow(
      /^users\.accountant-1[^\n]*accountant and clerk may not be held together[^\n]*$/,
    );
    expect(coverersOf(site, resources)).toEqual([]);
  });

  test('D2: that user cannot have both active', () => {
    const dynamic = {
      site: siteOf({ roles, users, separation: pairs({ onConflict: 'refuse' }) }),
      resources,
    };
    expect(ask(dynamic, 'accountant-1', 'accountant clerk', 'dispatch')).toBe('role_conflict');
    expect(ask({ site, resources }, 'accountant-1', 'accountant clerk', 'dispatch')).toBe('permitted');
  });

  test('D3: three people share a cheque, and the one who prepared it cannot dispatch it', () => {
    expect([
      ask({ site, resources }, 'accountant-1', 'accountant', 'prepare'),
      ask({ site, resources }, 'supervisor-1', 'supervisor', 'sign'),
      ask({ site, resources }, 'clerk-1', 'clerk', 'dispatch'),
      ask({ site, resources }, 'accountant-1', 'clerk', 'dispatch', ['accountant prepare']),
    ]).toEqual(['permitted', 'permitted', 'permitted', 'object_conflict']);
  });

  test('D4, D5: the supervisor’s role completes the workflow for the accountant, and not for a clerk', () => {
    const lentTo = (user) => siteOf({ roles, users: { ...users, [user]: [...users[user], 'supervisor'] } });
    expect(coverersOf(lentTo('accountant-1'), resources)).toEqual(['accountant-1']);
    expect(coverersOf(lentTo('clerk-1'), resources)).toEqual([]);
    // Exclusion is not transitive.
    expect(
      ask({ site: lentTo('clerk-1'), resources }, 'clerk-1', 'clerk', 'dispatch', ['supervisor sign']),
    ).toBe('permitted');
  });
});

describe('the worked cases of hierarchies', () => {
  const users = { 'clerk-1': ['clerk'], 'supervisor-1': ['supervisor'], 'manager-1': ['manager'] };
  const separation = [{ roles: ['clerk', 'supervisor', 'manager'], phase: 'assignment' }];
  const resources = resourcesOf(
    { prepare: ['clerk'], approve: ['supervisor'], review: ['manager'] },
    { workflows: { payables: { steps: stepsOf('prepare', 'approve', 'review') } } },
  );
  const allowedAt = (site) =>
    Object.entries(users).map(([user, [role]]) =>
      ['prepare', 'approve', 'review'].filter(
        (action) => ask({ site, resources }, user, role, action) === 'permitted',
      ),
    );

  test('D6: with no edges each user has one permission', () => {
    const site = siteOf({ roles: { clerk: [], supervisor: [], manager: [] }, users, separation });
    expect([allowedAt(site), coverersOf(site, resources)]).toEqual([
      [['prepare'], ['approve'], ['review']],
      [],
    ]);
  });

  test('D7: a chain of seniors gathers the permissions, and the exclusions refuse either edge', () => {
    const site = siteOf({ roles: { clerk: [], supervisor: ['clerk'], manager: ['supervisor'] }, users });
    expect(allowedAt(site).map(({ length }) => length)).toEqual([1, 2, 3]);
    expect(coverersOf(site, resources)).toEqual(['manager-1']);
    const review = (...earlier) => ask({ site, resources }, 'manager-1', 'manager', 'review', earlier);
    expect([
      review('manager prepare', 'manager review'),
      review('manager prepare', 'manager approve'),
    ]).toEqual(['permitted', 'workflow_conflict']);
    for (const edge of [{ supervisor: ['clerk'] }, { manager: ['supervisor'] }])
      expect(() =>
        siteOf({ roles: { clerk: [], supervisor: [], manager: [], ...edge }, users, separation }),
      ).toThrow('may not be held together');
  });

  test('D14: a role that is held through a senior counts, at assignment and on an object', () => {
    const given = { roles: { r0: [], r1: ['r0'], r2: [] }, users: { u0: ['r1', 'r2'] } };
    expect(() => siteOf({ ...given, separation: [{ roles: ['r0', 'r2'], phase: 'assignment' }] })).toThrow(
      'r0 and r2 may not be held together',
    );
    const perObject = resourcesOf(
      { p0: ['r0'], p2: ['r2'] },
      { separation: [{ roles: ['r0', 'r2'], resources: ['it'] }] },
    );
    expect(ask({ site: siteOf(given), resources: perObject }, 'u0', 'r1', 'p0', ['r2 p2'])).toBe(
      'object_conflict',
    );
  });

  test('D15: granting a role the other step gives its member the whole workflow', () => {
    const site = siteOf({ roles: { r1: [] }, users: { u1: ['r1'] } });
    const granting = (p2) =>
      resourcesOf({ p1: ['r1'], p2 }, { workflows: { w0: { steps: stepsOf('p1', 'p2') } } });
    expect([coverersOf(site, granting([])), coverersOf(site, granting(['r1']))]).toEqual([[], ['u1']]);
  });
});

describe('rules over history', () => {
  const site = siteOf({
    roles: { a: [], b: [], c: [], lead: ['b'] },
    users: { u: ['a', 'b', 'c', 'lead', 'warden@east', 'warden@west'] },
  });
  const allow = { doA: ['a'], doB: ['b', 'lead'], doC: ['c'], either: ['a', 'b'], lock: ['warden'] };
  const rule = (roles, more) => ({ separation: [{ roles, resources: ['it'], ...more }] });
  const flow = (steps, more) => ({ workflows: { w: { steps: stepsOf(...steps), ...more } } });

  test.each([
    ['the same role again', rule(['a', 'b']), 'a', 'doA', ['a doA', 'a either'], 'permitted'],
    ['two active roles that both allow it', rule(['a', 'b']), 'a b', 'either', [], 'role_conflict'],
    ['a senior that the action names too', rule(['a', 'b']), 'lead', 'doB', ['a doA'], 'object_conflict'],
    ['a role outside the rule', rule(['a', 'b']), 'c', 'doC', ['a doA', 'b doB'], 'permitted'],
    ['a resource outside the rule', rule(['a', 'b']), 'b', 'doB', ['a doA other'], 'permitted'],
    [
      'another resource of the rule',
      rule(['a', 'b'], { resources: ['it', 'other'] }),
      'b',
      'doB',
      ['a doA other'],
      'object_conflict',
    ],
    ['under the limit', rule(['a', 'b', 'c'], { limit: 3 }), 'b', 'doB', ['a doA'], 'permitted'],
    ['at the limit', rule(['a', 'b', 'c'], { limit: 3 }), 'b', 'doB', ['a doA', 'c doC'], 'object_conflict'],
    [
      'two instances of a template',
      rule(['warden']),
      'warden@east',
      'lock',
      ['warden@west lock'],
      'object_conflict',
    ],
    [
      'an instance that is not enabled here',
      rule(['warden']),
      'warden@west warden@east',
      'lock',
      [],
      'permitted',
    ],
    [
      'a workflow’s limit',
      flow(['doA', 'doB', 'doC'], { limit: 2 }),
      'b',
      'doB',
      ['a doA'],
      'workflow_conflict',
    ],
    ['a step taken twice', flow(['doA', 'doB']), 'a', 'doA', ['a doA'], 'permitted'],
  ])('%s', (_name, rules, roles, action, earlier, reason) => {
    expect(ask({ site, resources: resourcesOf(allow, rules) }, 'u', roles, action, earlier)).toBe(reason);
  });

  test.each([
    [rule(['a', 'b'], { resources: ['itt'] }), 'separation.0.resources.0: there is no resource "itt"'],
    [rule(['a', 'nobody']), 'separation.0.roles.1: no action of it names "nobody"'],
    [rule(['warden', 'warden@east']), 'separation.0.roles.1: names a role that "warden" names too'],
    [rule(['a', 'b'], { limit: 3 }), 'separation.0.roles: must list at least 3 roles'],
    [rule(['warden@east']), 'separation.0.roles: must list at least 2 roles'],
    [flow(['doA', 'doD']), 'workflows.w.steps.1: there is no action "doD"'],
    [flow(['doA', 'doA']), 'workflows.w.steps.1: is listed twice'],
    [flow(['doA', 'doB'], { limit: 3 }), 'workflows.w.limit: must be at most 2'],
    [{ rememberActs: '1d' }, 'rememberActs: must be from 30d'],
  ])('a rule that would protect nothing is refused: %j', (rules, message) => {
    expect(() => resourcesOf(allow, rules)).toThrow(message);
  });

  test('the site shows a role that does not exist, a lone fixed role, and a senior that is not counted', () => {
    const errorsOf = (roles) =>
      [...unknownReferences(resourcesOf(allow, rule(roles)), site)].map(({ message }) => message);
    expect(errorsOf(['a', 'warden@north'])).toEqual([expect.stringContaining('"north" is not a place')]);
    expect(errorsOf(['a'])).toEqual([expect.stringContaining('needs another role')]);
    expect(warningsOf(site, resourcesOf(allow, rule(['a', 'b'])))).toEqual([]);
    expect(warningsOf(site, resourcesOf({ ...allow, veto: ['lead'] }, rule(['a', 'b'])))).toEqual([
      expect.stringContaining('lead inherits b, but this action does not name b'),
    ]);
  });

  test('a policy test cannot state an act that could not have happened', () => {
    const asked = {
      name: 'x',
      user: 'u',
      role: 'b',
      at: 'east',
      resource: 'it',
      action: 'doB',
      expect: 'allow',
    };
    const cases = [{ ...asked, earlier: [{ role: 'c', action: 'doA' }] }];
    const policies = { site, resources: resourcesOf(allow, rule(['a', 'b'])) };
    expect(() => runCases(policies, casesDocument.parse({ version: 1, cases }))).toThrow(
      'cases.0: In an earlier act, c does not allow doA on it',
    );
  });
});

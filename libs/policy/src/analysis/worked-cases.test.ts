// The worked cases of Sasturkar, Yang, Stoller and Ramakrishnan. `+r` assigns r, and `-r` takes it away.
import { compileResources, compileSite, parseSite, reach, supposing, testPolicies } from '../engine.js';

const literal = (text) => (text.startsWith('!') ? { not: { role: text.slice(1) } } : { role: text });

/** A rule is `'a !b +c'`: whoever has a and lacks b may be assigned c. */
function documentOf(rules, { exclusions = [], roles = {}, users } = {}) {
  const names = rules.flatMap((rule) => rule.match(/\w+/g));
  return {
    version: 1,
    places: {
      campus: { type: 'site' },
      department: { type: 'office', within: 'campus' },
      registry: { type: 'office', within: 'campus' },
    },
    roles: Object.fromEntries(
      [...names, ...exclusions.flat(), ...Object.keys(roles)].map((name) => [
        name,
        { in: 'department', ...roles[name] },
      ]),
    ),
    separation: exclusions.map((pair) => ({ roles: pair, phase: 'assignment' })),
    administration: rules.map((rule) => {
      const [change, ...needs] = rule.split(' ').reverse();
      const requires = needs.length > 0 ? { all: needs.map(literal) } : undefined;
      return { [change.startsWith('+') ? 'assign' : 'unassign']: change.slice(1), requires };
    }),
    users,
  };
}

function solve(document, roles, { start = [], ...terms } = {}) {
  const site = compileSite(document);
  const result = reach(site, supposing(site, [['u', start]]), { user: 'u', roles, ...terms });
  return result.plan?.map(({ kind, role }) => (kind === 'assign' ? '+' : '-') + role) ?? result.answer;
}

const upTo = (n) => Array.from({ length: n }, (_, index) => index + 1);

const A1 = ['+student', 'student !enrolled +ta', 'student +enrolled'];
const registry = { enrolled: { in: 'registry' } };

test('A1: the order matters, and so does who acts', () => {
  const ask = (by) =>
    solve(documentOf(A1, { roles: registry }), ['ta', 'enrolled'], { start: ['student'], by });
  expect([ask(), ask(['department'])]).toEqual([['+ta', '+enrolled'], 'unreachable']);
});

test('A2: an exclusion closes it', () => {
  const document = documentOf(A1, { roles: registry, exclusions: [['ta', 'enrolled']] });
  expect(solve(document, ['ta', 'enrolled'], { start: ['student'] })).toBe('unreachable');
});

test('A3: a prerequisite does not make one role contain another', () => {
  const terms = { start: ['student'], without: ['student'] };
  expect(solve(documentOf(['student +ta', '-student']), ['ta'], terms)).toEqual(['+ta', '-student']);
});

test('A4: a goal is held all at once', () => {
  const document = documentOf(['+faculty', '+student'], { exclusions: [['faculty', 'student']] });
  const goals = [['faculty'], ['student'], ['faculty', 'student']];
  expect(goals.map((goal) => solve(document, goal))).toEqual([['+faculty'], ['+student'], 'unreachable']);
});

test('A5: a senior brings its junior', () => {
  const roles = { member: {}, student: { inherits: ['member'] }, employee: { inherits: ['member'] } };
  expect(solve(documentOf(['+student'], { roles }), ['member'])).toEqual(['+student']);
});

test('A6: a senior of two excluded roles is reported, and out of reach', () => {
  const document = documentOf(['+manager'], {
    roles: { manager: { inherits: ['e1', 'e2'] } },
    exclusions: [['e1', 'e2']],
  });
  const { warnings } = parseSite({ name: 'site.yaml', content: JSON.stringify(document) });
  expect(warnings).toContainEqual(
    expect.objectContaining({
      path: expect.arrayContaining(['manager']),
      message: expect.stringMatching(/e1 and e2/),
    }),
  );
  expect(solve(document, ['manager'])).toBe('unreachable');
});

function ladder(n) {
  const rules = upTo(n).flatMap((i) => {
    const needs = upTo(i - 1).map((j) => (i % 2 === 0 || j === i - 1 ? `u${j}` : `v${j}`));
    return [[...needs, `+u${i}`].join(' '), `+v${i}`, `-u${i}`, `-v${i}`];
  });
  return documentOf(rules, { exclusions: upTo(n).map((i) => [`u${i}`, `v${i}`]) });
}

test('A7: plans grow long', () => {
  expect(upTo(5).map((n) => solve(ladder(n), [`u${n}`]).length)).toEqual([1, 2, 5, 8, 15]);
  expect(solve(ladder(3), ['u3'])).toEqual(['+u1', '+u2', '-u1', '+v1', '+u3']);
});

test('A8: satisfiability', () => {
  const rules = ['+t1', '+f1', '+t2', '+f2', 't1 +c1', 't2 +c1', 'f1 +c2', 't2 +c2', 'f2 +c3'];
  const document = documentOf(rules, {
    exclusions: [
      ['t1', 'f1'],
      ['t2', 'f2'],
    ],
  });
  expect(solve(document, ['c1', 'c2'])).toEqual(['+t2', '+c1', '+c2']);
  expect(solve(document, ['c1', 'c2', 'c3'])).toBe('unreachable');
});

test('A9: exclusions hold both ways, so the chain stops at three', () => {
  const lengths = upTo(6).map((n) => {
    const rules = upTo(n).flatMap((i) =>
      ['+', '-'].map((sign) => `${i > 1 ? `r${i - 1} ` : ''}${sign}r${i}`),
    );
    const exclusions = upTo(n).flatMap((j) => upTo(j - 2).map((i) => [`r${i}`, `r${j}`]));
    const plan = solve(documentOf(rules, { exclusions }), [`r${n}`]);
    return Array.isArray(plan) ? plan.length : plan;
  });
  expect(lengths).toEqual([1, 2, 4, 'unreachable', 'unreachable', 'unreachable']);
});

test('A10: negative prerequisites order a plan, or forbid it', () => {
  const ask = (last) => solve(documentOf(['+a', 'a !c +b', last]), ['b', 'c']);
  expect([ask('a +c'), ask('a !b +c')]).toEqual([['+a', '+b', '+c'], 'unreachable']);
});

test('A11: nothing hangs off a cycle', () => {
  expect(solve(documentOf(['a +b', 'b +a', 'a +g', '-a', '-b', '-g']), ['g'])).toBe('unreachable');
});

test('a spent budget is unknown, and a bound on steps says that it was one', () => {
  const site = compileSite(ladder(3));
  const ask = (terms) => reach(site, supposing(site, [['u', []]]), { user: 'u', roles: ['u3'], ...terms });
  const { states } = ask({ within: 5 });
  expect(ask({ budget: states }).answer).toBe('reachable');
  expect(ask({ budget: states - 1 })).toEqual({ answer: 'unknown', states: states - 1 });
  expect(ask({ within: 4 })).toMatchObject({ answer: 'unreachable', within: 4 });
});

test('two roles that each guard the other’s removal still go in one strong revocation', () => {
  const roles = { member: {}, a: { inherits: ['member'] }, b: { inherits: ['member'] } };
  const site = compileSite(documentOf(['a -b', 'b -a'], { roles }));
  const { plan } = reach(site, supposing(site, [['u', ['a', 'b']]]), {
    user: 'u',
    roles: [],
    without: ['member'],
  });
  expect(plan).toEqual([
    { kind: 'unassign', person: 'u', role: 'member', strong: true, domain: ['department'] },
  ]);
});

test('a crowd of possible givers does not use up the budget', () => {
  const users = Object.fromEntries(upTo(2000).map((i) => [`p${i}`, { roles: i % 2 ? ['a'] : [] }]));
  const document = documentOf(['+a', 'a +b', '-a', '-b'], {
    roles: { b: { delegable: true } },
    exclusions: [['b', 'c']],
    users: { ...users, u: { roles: ['c'] } },
  });
  expect(solve(document, ['b'], { budget: 20 })).toBe('unreachable');
});

describe('assertions in a tests file', () => {
  const site = compileSite(
    documentOf(['+student', 'student +ta', '-student'], { users: { declared: { roles: ['student'] } } }),
  );
  const run = (entry) =>
    testPolicies(
      { name: 'tests.yaml', content: `version: 1\nanalysis:\n  - { name: it, ${entry} }` },
      () => ({
        site,
        resources: compileResources({ version: 1, resources: {} }),
      }),
    );
  const given = 'given: { u: [student] }, user: u';

  test.each([
    `${given}, reachable: ta`,
    `${given}, unreachable: ta, by: [registry]`,
    `${given}, keeps: student, by: [registry]`,
    'user: declared, keeps: student',
    'user: declared, membersOf: ta, alsoHold: student',
  ])('{ %s } passes', (entry) => {
    expect(run(entry)).toMatchObject([{ passed: true }]);
  });

  test.each([
    [`${given}, reachable: ta, by: [registry]`, /^there is no plan after which u holds ta$/],
    [`${given}, reachable: ta, within: 0`, /^there is no plan that short/],
    [`${given}, unreachable: student`, /^u holds student from the start$/],
    [
      `${given}, keeps: [student, ta]`,
      /^u lacks student and ta after an administrator of department takes student from u$/,
    ],
    [
      'membersOf: ta, alsoHold: student',
      /^newcomer-1 holds ta but lacks student after .* then .* then .* takes student/,
    ],
    [`${given}, unreachable: ta, budget: 1`, /^unknown for u/],
    [`${given}, reachable: ta, budget: 1`, /^unknown for u/],
  ])('{ %s } fails', (entry, why) => {
    expect(run(entry)).toMatchObject([{ passed: false, line: 3, mismatch: expect.stringMatching(why) }]);
  });

  test.each([
    [
      'user: declard, unreachable: ta',
      /tests.yaml:3: analysis.0: there is no person "declard"; did you mean/,
    ],
    ['unreachable: studnet', /there is no role "studnet"/],
    ['unreachable: ta, by: [regisrty]', /there is no place "regisrty"/],
    ['unreachable: ta, given: { u: [dean] }', /u cannot be given dean/],
    ['keeps: ta', /needs "user"/],
    ['membersOf: ta', /go together/],
    ['user: declared', /exactly one of/],
  ])('{ %s } cannot be asked', (entry, why) => {
    expect(() => run(entry)).toThrow(why);
  });
});

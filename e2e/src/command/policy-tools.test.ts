import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { useScratch } from '../support/command.js';

const scratch = useScratch();
const filesOf = (example) =>
  ['site', 'resources'].flatMap((name) => [`--${name}`, resolve(`examples/${example}/${name}.yaml`)]);
const run = (line, example) => scratch.run([...line.split(' '), ...filesOf(example)]);

test.each(['hospital', 'data-centre', 'campus'])(
  'the %s example has no warnings, and passes its tests',
  async (example) => {
    expect((await run('policy check --json', example)).json.warnings).toEqual([]);
    const { status, json } = await scratch.run([
      'policy',
      'test',
      resolve(`examples/${example}/tests.yaml`),
      '--json',
    ]);
    expect([status, json.failed, json.passed > 5]).toEqual([0, 0, true]);
  },
);

test.each([
  [
    'at: entrance, expect: outside_extent',
    'at: entrance, expect: allow',
    1,
    /tests.yaml:\d+: but not at the entrance: expected allow, but got outside_extent: nurse@ward-3 applies in ward-3/,
  ],
  [
    'at: entrance, expect: outside_extent',
    'user: nurse1, expect: deny',
    1,
    /got unknown_user: the site file has no user "nurse1"; did you mean "nurse-1"/,
  ],
  ['T20:00Z', 'T21:00Z', 1, /expected validUntil 2027-03-05T21:00Z, but got 2027-03-05T20:00:00.000Z/],
  [
    'at: pharmacy',
    'at: farmacy',
    2,
    /tests.yaml:\d+: cases.7: There is no place "farmacy"; did you mean "pharmacy"/,
  ],
  ['  time: 2027-03-05T10:00Z\n', '', 2, /cases.0: needs "time"/],
])('a policy test with %j changed to %j exits %i', async (from, to, status, message) => {
  writeFileSync(
    join(scratch.path, 'tests.yaml'),
    readFileSync('examples/hospital/tests.yaml', 'utf8').replace(from, to),
  );
  const outcome = await run('policy test tests.yaml', 'hospital');
  expect([outcome.status, outcome.stdout + outcome.stderr]).toEqual([status, expect.stringMatching(message)]);
});

test('decide gives the path that allowed, or the condition that failed', async () => {
  const ask = (more) =>
    run(
      `decide --user nurse-1 --role nurse@ward-3 --at entrance --resource newborn-unit-door --action open --time 2027-03-05T10:00Z${more}`,
      'hospital',
    );
  expect((await ask('')).stdout).toBe(
    'Allowed: nurse-1 > nurse@ward-3 > staff@st-anne > open newborn-unit-door.\n',
  );
  expect((await ask(' --visited isolation=2027-03-05T09:00Z --with nurse-2=ward-4 --json')).json).toEqual({
    allow: false,
    reason: 'condition_not_met',
    failed:
      'the permission needs decontaminated, and that needs { clearOf: { place: isolation, for: 24h, orUntil: washroom } }, which is false',
    validUntil: '2027-03-06T09:00:00.001Z',
  });
});

test('who lists what can be done at a place, and what that hangs on, from the files or from a running site', async () => {
  const rowsOf = ({ json }) =>
    json.map(({ user, action, provided }) => [user, action, provided !== undefined].join(' '));
  const ask = 'policy who --at key-vault --json';
  const rows = [
    'custodian-1 inspect false',
    'custodian-1 use true',
    'custodian-2 inspect false',
    'custodian-2 use true',
  ];
  expect(rowsOf(await run(ask, 'data-centre'))).toEqual(rows);

  await scratch.launch(['up', '--simulate', '--port', '0', '--json', ...filesOf('data-centre')]);
  await scratch.run('people add custodian-3 --role custodian');
  expect(rowsOf(await scratch.run(`${ask} --action inspect`))).toHaveLength(3);

  const request = (user, more = '') =>
    scratch.run(
      `sim request --user ${user} --device vault-door --role custodian --resource signing-key --action use --json${more}`,
    );
  expect((await request('custodian-1')).json).toMatchObject({ granted: false, reason: 'condition_not_met' });
  expect((await request('custodian-2')).json).toMatchObject({ granted: true });
  await scratch.run('sim tap --user custodian-1 --device reception-desk');
  expect(
    (await scratch.run('sim use --user custodian-2 --resource signing-key --action use --json')).json,
  ).toMatchObject({ status: 401, reason: 'condition_ended' });
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useScratch } from '../support/command.js';
import { useWorld } from '../support/world.js';

const world = useWorld();
const scratch = useScratch();

function importList(content, flags = '') {
  writeFileSync(join(scratch.path, 'staff.csv'), content);
  const env = { NEARPROOF_ROLE_MANAGER: world.roles.url, NEARPROOF_ROLE_MANAGER_TOKEN: world.roles.token };
  return scratch.run(`people import staff.csv ${flags}`.trim(), { env });
}
const everyone = async () =>
  Object.fromEntries((await world.roles.api.send('GET', '/people')).map(({ id, roles }) => [id, roles]));

test('a staff list adds people and roles, and a second run adds nothing', async () => {
  const list = 'User;Name;Role\nnurse-1;A;nurse@ward-3\nnurse-1;A;buyer\nclerk-1;B;payer, maker\nguest-1;C;';
  expect((await importList(list)).stdout).toBe(
    'Read 3 people. Added 3 people and 4 assignments.\nWarning: these columns are ignored: "Name"\n',
  );
  expect(await everyone()).toEqual({
    'nurse-1': ['buyer', 'nurse@ward-3'],
    'clerk-1': ['maker', 'payer'],
    'guest-1': [],
  });
  expect((await importList(list, '--json')).json).toMatchObject({
    people: 3,
    peopleAdded: 0,
    assignmentsAdded: 0,
  });
  expect(await world.roles.audit({ type: 'role_assigned' })).toMatchObject(Array(4).fill({ by: 'admin' }));
});

test('a list with bad rows changes nothing, and names each', async () => {
  await world.roles.api.send('POST', '/people', { id: 'clerk-2', roles: ['payer'] });
  const before = await everyone();
  const { status, json } = await importList(
    'id,role\nfine-1,buyer\nlost-1,wizard\nboth-1,payer\nboth-1,auditor\nclerk-2,auditor\n,buyer\nno one,buyer\nodd-1,a/b',
    '--json',
  );
  expect(status).toBe(2);
  expect(json.error.message.split('\n')).toEqual([
    expect.stringMatching(/^line 3: lost-1: role: .*wizard/),
    expect.stringMatching(/^line 5: both-1: payer and auditor may not be held together/),
    expect.stringMatching(/^line 6: clerk-2: payer and auditor may not be held together/),
    'line 7: id: is empty',
    expect.stringMatching(/^line 8: id: "no one" must be an id/),
    expect.stringMatching(/^line 9: role: "a\/b" must be a role/),
    'Nothing was imported.',
  ]);
  expect(await everyone()).toEqual(before);
});

test('5,000 rows go in at once', async () => {
  const rows = Array.from({ length: 5000 }, (_, index) => `staff-${index},nurse@ward-3 buyer`);
  expect((await importList(['id,roles', ...rows].join('\n'), '--json')).json).toMatchObject({
    peopleAdded: 5000,
    assignmentsAdded: 10_000,
  });
  expect((await everyone())['staff-4999']).toEqual(['buyer', 'nurse@ward-3']);
});

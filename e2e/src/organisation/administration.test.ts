// Cases A1 to A9 are from Damiani, Silvestri and Bertino's hierarchical domains; D9, D11 and D12 from Moffett and Schaad.
import { codeOf } from '../support/eventually.js';
import { addStaff } from '../support/staff.js';
import { useWorld } from '../support/world.js';

const world = useWorld({
  site: `
version: 1
places:
  italy: { type: country }
  switzerland: { type: country }
  milan: { type: city, within: italy }
  turin: { type: city, within: italy }
  como: { type: town, within: italy }
  chiasso: { type: town, within: switzerland }
  border: { type: zone, union: [como, chiasso] }
roles:
  provider: { per: country, assignable: false }
  doctor: { per: city, inherits: [provider] }
  consultant: { per: city, inherits: [doctor] }
  director: { per: city, inherits: [consultant] }
  student: { in: italy }
  prescriber: { in: milan }
  guard: { in: border }
administration:
  - { assign: doctor, requires: { not: { role: student } } }
  - { assign: consultant, requires: { roleHere: doctor } }
  - { assign: prescriber, by: italy }
  - { assign: [provider, guard], unassign: [doctor, consultant] }
`,
});
const send = (...call) => world.roles.api.send(...call);
const deskFor = (place, rights = ['administrator'], by = world.roles.api) =>
  addStaff(by, rights, { domain: [place] });
const assign = (desk, id, role) => codeOf(desk.send('PUT', `/people/${id}/roles/${role}`));
const rolesOf = async (person) => (await send('GET', '/people')).find(({ id }) => id === person).roles;
let [italy, milan, people] = [undefined, undefined, 0];

beforeAll(async () => (milan = await deskFor('milan', undefined, (italy = await deskFor('italy')))));

async function personWith(...roles) {
  return (await send('POST', '/people', { id: `person-${++people}`, roles, home: 'milan' })).id;
}

test('A1 to A3: a domain is complete once it has an administrator, who adds people there and nowhere else', async () => {
  const isReported = async () =>
    (await send('GET', '/unadministered')).roles.includes('provider@switzerland');
  expect(await isReported()).toBe(true);
  await deskFor('switzerland');
  expect(await isReported()).toBe(false);
  const add = (home) => codeOf(italy.send('POST', '/people', { id: `at-${home}`, home }));
  expect([await add('italy'), await add('switzerland')]).toEqual(['ok', 'outside_domain']);
});

test('A4 to A6: a domain is divided further only by an administrator, inside it, and with no new right', async () => {
  expect(await codeOf(deskFor('milan', ['viewer'], await deskFor('italy', ['operator'])))).toBe(
    'right_missing',
  );
  expect(await codeOf(deskFor('como', ['administrator'], italy))).toBe('ok');
  expect(await codeOf(deskFor('border', ['administrator'], italy))).toBe('outside_domain');
  expect(await assign(italy, await personWith(), 'guard')).toBe('outside_domain');
  expect(await codeOf(deskFor('milan', ['operator'], italy))).toBe('right_missing');
  expect(await codeOf(italy.send('PUT', `/staff/${milan.name}`, { domain: null }))).toBe('outside_domain');
  expect(await codeOf(milan.send('PUT', `/staff/${italy.name}`, { domain: ['milan'] }))).toBe(
    'outside_domain',
  );
});

test('A8: someone who belongs to one domain is not seen in another, or in a part of their own', async () => {
  await italy.send('POST', '/people', { id: 'national-1' });
  const sees = async (desk) => (await desk.send('GET', '/people')).some(({ id }) => id === 'national-1');
  expect([await sees(italy), await sees(milan), await sees(await deskFor('switzerland'))]).toEqual([
    true,
    false,
    false,
  ]);
});

test('D9, D11: a domain assigns only what a rule lets it, and a refusal changes nothing', async () => {
  const id = await personWith();
  const outcomes = [];
  for (const [desk, role] of [
    [milan, 'doctor@turin'],
    [milan, 'director@milan'],
    [milan, 'prescriber'],
    [italy, 'provider@italy'],
    [italy, 'prescriber'],
    [milan, 'doctor@milan'],
  ])
    outcomes.push(await assign(desk, id, role));
  expect(outcomes).toEqual([
    'outside_domain',
    'outside_domain',
    'outside_domain',
    'role_not_assignable',
    'ok',
    'ok',
  ]);
  expect(await rolesOf(id)).toEqual(['doctor@milan', 'prescriber']);
});

test('a prerequisite binds the whole site’s staff too, and only at the time of the assignment', async () => {
  await expect(send('PUT', `/people/${await personWith('student')}/roles/doctor@milan`)).rejects.toThrow(
    'needs { not: { role: student } }, which is false',
  );
  expect(await assign(italy, await personWith('doctor@turin'), 'consultant@milan')).toBe(
    'prerequisite_not_met',
  );
  const id = await personWith('doctor@milan');
  expect([await assign(milan, id, 'consultant@milan'), await assign(world.roles.api, id, 'student')]).toEqual(
    ['ok', 'ok'],
  );
  expect(await rolesOf(id)).toEqual(['consultant@milan', 'doctor@milan', 'student']);
});

test('D12: a weak revocation leaves the seniors, and a strong one takes them all or none', async () => {
  const revoke = (id, strong) => milan.send('DELETE', `/people/${id}/roles/doctor@milan`, { strong });
  const id = await personWith('doctor@milan', 'consultant@milan');
  expect(await revoke(id, false)).toMatchObject({ removed: ['doctor@milan'], stillHeld: true });
  expect(await revoke(id, true)).toMatchObject({ removed: ['consultant@milan'], stillHeld: false });
  expect(await rolesOf(id)).toEqual([]);

  const director = await personWith('doctor@milan', 'director@milan');
  expect(await codeOf(revoke(director, true))).toBe('outside_domain');
  expect(await rolesOf(director)).toEqual(['director@milan', 'doctor@milan']);
});

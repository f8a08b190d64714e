import { useWorld } from '../support/world.js';

const DAY = 86_400_000;
const MINUTE = 60_000;
const site = (to = '14:00') => `
version: 1
timezone: UTC
places: { plant: { type: site }, office: { type: room, within: plant }, yard: { type: room, within: plant } }
schedules: { shift: { from: "06:00", to: "${to}" } }
roles:
  fitter: { in: plant, when: { any: [{ at: office }, { during: shift }] } }
  badge: { in: plant }
  clerk: { in: office, inherits: [{ role: badge, for: usage }] }
devices: { office-door: { at: office, kind: nfc }, yard-gate: { at: yard, kind: nfc } }
`;

const world = useWorld({ site: site() });
let manager, person;
beforeAll(async () => {
  const resources =
    'version: 1\nresources: { tools: { confirmEvery: 1h, allow: { fitter: [fitter], clerk: [badge] } } }';
  manager = await world.addResourceManager('tools', { resources });
});
beforeEach(async () => {
  // To 13:30.
  world.clock.advance(DAY - (world.clock.now() % DAY) + 810 * MINUTE);
  await world.applySite(site());
  person = await world.addPerson(['fitter', 'clerk']);
});
const ask = (role, at) => person.request(manager, { at, resource: 'tools', role, action: role });
async function verdictAfter(minutes, session) {
  world.clock.advance(minutes * MINUTE);
  await world.settle();
  return person.use(session);
}

test('a move to where a schedule applies brings its boundary to bear', async () => {
  const session = await ask('fitter', 'office-door');
  await person.confirm('yard-gate');
  expect([await verdictAfter(29, session), await verdictAfter(2, session)]).toEqual([
    'allowed',
    'condition_ended',
  ]);
});

test('a shift that is shortened ends its sessions at the new boundary, and not before', async () => {
  const session = await ask('fitter', 'yard-gate');
  await world.applySite(site('13:40'));
  expect([await verdictAfter(9, session), await verdictAfter(2, session)]).toEqual([
    'allowed',
    'condition_ended',
  ]);
});

test('a new separation that begins to apply later ends the session then', async () => {
  const lunch = site().replace('schedules: {', 'schedules: { lunch: { from: "13:40", to: "14:00" },');
  const session = await ask('clerk', 'office-door');
  // It rests on the badge, and so keeps fitter activated while that is not enabled.
  await person.request(manager, { at: 'office-door', resource: 'tools', role: 'fitter', action: 'clerk' });
  await world.applySite(
    `${lunch.replace('{ any: [{ at: office }, { during: shift }] }', '{ during: lunch }')}separation: [{ roles: [fitter, badge], phase: enabling }]`,
  );
  expect(await verdictAfter(9, session)).toBe('allowed');
  expect(await verdictAfter(2, session)).toBe('role_conflict');
});

test('a usage-only junior stays where its own extent reaches', async () => {
  const session = await ask('clerk', 'office-door');
  expect([await person.confirm('yard-gate'), await person.confirm('yard-gate')]).toEqual([
    ['confirmed'],
    ['confirmed'],
  ]);
  expect(await verdictAfter(0, session)).toBe('allowed');
});

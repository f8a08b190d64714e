import { useWorld } from '../support/world.js';

const box = (x1, x2) => ({
  type: 'Polygon',
  coordinates: [
    [
      [x1, 0],
      [x2, 0],
      [x2, 1e-4],
      [x1, 1e-4],
      [x1, 0],
    ],
  ],
});
const site = (wall, roles = { chemist: { in: 'lab', inherits: ['staff'] } }, places = {}) =>
  JSON.stringify({
    version: 1,
    places: {
      ...places,
      floor: { type: 'floor', geometry: box(0, 10e-4) },
      lab: { type: 'room', geometry: box(0, wall * 1e-4) },
    },
    roles: { staff: { in: 'floor' }, ...roles },
    devices: Object.fromEntries(
      Object.entries({ bench: 1, hood: 4, corridor: 8 }).map(([name, x]) => [
        name,
        { at: 'floor', point: [x * 1e-4, 0.5e-4], kind: 'nfc' },
      ]),
    ),
  });

const world = useWorld({ site: site(5) });
let manager;
beforeAll(async () => {
  const resources =
    'version: 1\nresources: { lims: { confirmEvery: 1h, allow: { mix: [chemist], read: [staff] } } }';
  manager = await world.addResourceManager('lims', { resources });
});

/** A session that needs the lab and one that needs the floor, at each of these devices. */
async function sessionsAt(...devices) {
  await world.applySite(site(5));
  const sessions = [];
  for (const at of devices) {
    const person = await world.addPerson(['chemist', 'staff']);
    for (const action of ['mix', 'read'])
      sessions.push(await person.request(manager, { at, resource: 'lims', role: 'chemist', action }));
    sessions.person = person;
  }
  return sessions;
}
async function revocationsOf(sessions) {
  await world.settle();
  return Promise.all(sessions.map((session) => world.revocations(session)));
}

test('shrinking a room revokes, once, just the sessions that needed the part cut off', async () => {
  const sessions = await sessionsAt('bench', 'hood');
  await world.applySite(site(3));
  await world.applySite(site(2));
  expect(await revocationsOf(sessions)).toEqual([[], [], ['policy_changed'], []]);
  expect(await sessions.person.confirm('hood')).toContain('confirmed');
});

test('growing a room revokes nothing', async () => {
  const sessions = await sessionsAt('bench');
  await world.applySite(site(9));
  expect(await revocationsOf(sessions)).toEqual([[], []]);
});

test('redrawing around two people who are each other’s company revokes nothing', async () => {
  const roles = {
    chemist: { in: 'lab', when: { company: { in: 'lab', min: 1, who: { role: 'chemist' } } } },
  };
  const cage = { cage: { type: 'cage', geometry: box(2e-4, 3e-4) } };
  await world.applySite(site(5, roles, cage));
  const pair = [await world.addPerson(['chemist']), await world.addPerson(['chemist'])];
  const ask = (person) =>
    person.request(manager, { at: 'bench', resource: 'lims', role: 'chemist', action: 'mix' });
  await ask(pair[0]).catch(() => undefined);
  const sessions = [await ask(pair[1]), await ask(pair[0])];
  for (const places of [{}, cage, {}]) await world.applySite(site(5, roles, places));
  expect(await revocationsOf(sessions)).toEqual([[], []]);
});

test('deleting a role revokes, once, just the sessions that needed it', async () => {
  const sessions = await sessionsAt('bench');
  await world.applySite(site(5, {}));
  expect(await revocationsOf(sessions)).toEqual([['policy_changed'], []]);
});

test('a device at a point in the corridor shows that its user has left the room', async () => {
  const sessions = await sessionsAt('bench');
  expect(await sessions.person.confirm('corridor')).toEqual(['left_extent', 'confirmed']);
});

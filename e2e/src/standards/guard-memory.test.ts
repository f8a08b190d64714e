import { eventually } from '../support/eventually.js';
import { dpopKeyOf, dpopProof } from '../support/wire.js';
import { useWorld } from '../support/world.js';

const world = useWorld();

test('a guard forgets proofs and sessions once they are too old to matter', async () => {
  const main = await world.addResourceManager('main');
  const nurse = await world.addPerson();
  const url = 'https://records.example/';
  const check = async ({ ticket }) => {
    const dpop = await dpopProof(world, dpopKeyOf(nurse, main), 'GET', url, { ticket });
    return (
      await main.guard.check(
        { url, headers: { authorization: `DPoP ${ticket}`, dpop } },
        { resource: 'records', action: 'read' },
      )
    ).allowed;
  };

  // The guard's maps are private, so they are known by what is put in them.
  const maps = new Set();
  const { set } = Map.prototype;
  Map.prototype.set = function (key, value) {
    if (typeof key === 'string' && (value?.lapse || /^[\w-]{43}\./.test(key))) maps.add(this);
    return set.call(this, key, value);
  };
  const largest = () => Math.max(...[...maps].map(({ size }) => size));
  try {
    const sessions = [];
    for (let n = 0; n < 10; n++) sessions.push(await nurse.request(main));
    for (const session of sessions) for (let n = 0; n < 30; n++) expect(await check(session)).toBe(true);
    expect(largest()).toBe(300);
  } finally {
    Map.prototype.set = set;
  }

  world.clock.advance(10 * 60_000);
  expect(await check(await nurse.request(main))).toBe(true);
  await eventually(() => expect(largest()).toBeLessThan(5));
});

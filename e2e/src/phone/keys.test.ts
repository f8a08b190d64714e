import { codeOf } from '../support/eventually.js';
import { useWorld } from '../support/world.js';

const world = useWorld();
let main;
beforeAll(async () => (main = await world.addResourceManager('main')));

const SECRETS = /"(key|d)":"/;
const kindsIn = (keys) => [...keys.keys()].map((name) => name.split('-')[0]);

async function expectReopens({ phone, storage }, keys) {
  phone.close();
  const again = await world.openPhone({ storage, keys });
  expect(await again.confirm(await again.tap(world.contact('ward-3-door')))).toMatchObject([
    { confirmed: true },
  ]);
  return again;
}

test('with a key store, storage never sees a key, and signing out deletes the DPoP keys', async () => {
  const [keys, written] = [new Map(), []];
  const storage = { getItem: () => written.at(-1), setItem: (_name, value) => written.push(value) };
  const nurse = await world.addPerson(undefined, { keys, storage });
  expect(await nurse.use(await nurse.request(main))).toBe('allowed');
  expect(kindsIn(keys)).toEqual(['challenge', 'envelope', 'dpop']);
  for (const key of keys.values())
    await expect(crypto.subtle.exportKey('jwk', key)).rejects.toThrow('not extractable');

  await (await expectReopens(nurse, keys)).signOut();
  expect(kindsIn(keys)).toEqual(['challenge', 'envelope']);
  expect(written.join()).not.toMatch(SECRETS);
  expect(await codeOf(world.openPhone({ storage }))).toBe('invalid_setting');
});

test('a phone that is given a key store later moves its keys there', async () => {
  const [nurse, keys] = [await world.addPerson(), new Map()];
  await nurse.request(main);
  expect(nurse.storage.getItem('nearproof')).toMatch(SECRETS);
  await expectReopens(nurse, keys);
  expect(nurse.storage.getItem('nearproof')).not.toMatch(SECRETS);
  expect([...keys.values()].map(({ extractable }) => extractable)).toEqual([false, false, false]);
});

test('a session whose DPoP key is gone is dropped, and the phone still works', async () => {
  const keys = new Map();
  const nurse = await world.addPerson(undefined, { keys });
  await nurse.request(main);
  nurse.phone.close();
  keys.delete([...keys.keys()].at(-1));
  const again = await world.openPhone({ storage: nurse.storage, keys });
  expect(again.sessions).toEqual([]);
  expect(await codeOf(again.catalogue(main.url))).toBe('ok');
});

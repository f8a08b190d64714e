import { createResponder } from './responder.js';

let now = 1_800_000_000_000;
const keys = () => ({ id: new Uint8Array(8), key: new Uint8Array(32) });
const responder = createResponder('nfc', { name: 'door', keys, clock: { now: () => now } });
const challenge = new Uint8Array(81);

test('an offer is answered once', async () => {
  const tap = responder.open();
  expect(await tap.answer(challenge)).toHaveLength(40);
  await expect(tap.answer(challenge)).rejects.toThrow('answered already');
});

test('a challenge that comes late, or has the wrong length, is refused', async () => {
  const tap = responder.open();
  now += 5001;
  await expect(tap.answer(challenge)).rejects.toThrow('too late');
  await expect(responder.open().answer(challenge.slice(1))).rejects.toThrow('81 bytes, not 80');
});

import { randomBytes } from 'node:crypto';
import { Sealer } from './sealer.js';

test('a sealed value opens only under its own key, in its own place, and whole', () => {
  const sealer = new Sealer(randomBytes(32));
  const sealed = sealer.seal('phone:1', 'a key');
  expect(sealer.open('phone:1', sealed).toString()).toBe('a key');
  expect(sealer.seal('phone:1', 'a key')).not.toBe(sealed);
  const attempts = [
    () => sealer.open('phone:2', sealed),
    () => new Sealer(randomBytes(32)).open('phone:1', sealed),
    () => sealer.open('phone:1', sealed.slice(0, -6)),
  ];
  for (const attempt of attempts) expect(attempt).toThrow('cannot be decrypted');
});

import { base64url } from 'jose';
import { ENVELOPE_TYPE } from './envelope.js';
import { handleOfEnvelope } from './open-envelope.js';

const naming = (kid) =>
  `${base64url.encode(JSON.stringify({ alg: 'dir', enc: 'A256GCM', typ: ENVELOPE_TYPE, kid }))}..a.a.a`;

test('a handle is short base64url, with nothing that a decoder would pass over', () => {
  const handle = 'a'.repeat(66);
  expect(handleOfEnvelope(naming(handle))).toBe(handle);
  for (const tail of [' ', '!', '=a', 'a'.repeat(100)])
    expect(() => handleOfEnvelope(naming(handle + tail))).toThrow(
      expect.objectContaining({ code: 'invalid_envelope' }),
    );
});

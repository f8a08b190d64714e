import { exactly, type Bytes } from './bytes.js';

const KEY_BYTES = 32;

const hmacKey = (key: Uint8Array) =>
  crypto.subtle.importKey('raw', exactly(KEY_BYTES, key, 'A key'), { name: 'HMAC', hash: 'SHA-256' }, false, [
    'sign',
    'verify',
  ]);

export async function mac(key: Uint8Array | CryptoKey, message: Bytes): Promise<Bytes> {
  const signer = ArrayBuffer.isView(key) ? await hmacKey(key) : key;
  return new Uint8Array(await crypto.subtle.sign('HMAC', signer, message));
}

/** Compares in constant time. */
export async function verifyMac(key: Uint8Array, message: Bytes, tag: Bytes): Promise<boolean> {
  return crypto.subtle.verify('HMAC', await hmacKey(key), tag, message);
}

/** HKDF-SHA256 with no salt, and `nearproof v1 <use>` as its info. */
export async function deriveKey(
  secret: Uint8Array,
  use: 'challenge' | 'envelope' | 'handle',
): Promise<Bytes> {
  const material = await crypto.subtle.importKey('raw', exactly(KEY_BYTES, secret, 'A key'), 'HKDF', false, [
    'deriveBits',
  ]);
  const info = new TextEncoder().encode(`nearproof v1 ${use}`);
  const parameters = { name: 'HKDF', hash: 'SHA-256', salt: new Uint8Array(), info };
  return new Uint8Array(await crypto.subtle.deriveBits(parameters, material, KEY_BYTES * 8));
}

/** The key of a phone's envelopes, from the key that it shares with the Role Manager. */
export const envelopeKey = (phoneKey: Uint8Array): Promise<Bytes> => deriveKey(phoneKey, 'envelope');

/** All that a phone needs of its key. They cannot be exported, and no other key can be derived from them. */
export interface PhoneKeys {
  challengeKey: CryptoKey;
  envelopeKey: CryptoKey;
}

export async function phoneKeysFrom(phoneKey: Uint8Array): Promise<PhoneKeys> {
  return {
    challengeKey: await hmacKey(await deriveKey(phoneKey, 'challenge')),
    envelopeKey: await crypto.subtle.importKey('raw', await envelopeKey(phoneKey), 'AES-GCM', false, [
      'encrypt',
    ]),
  };
}

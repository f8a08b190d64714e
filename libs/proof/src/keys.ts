import { native } from '@nearproof/protocol';
import { exactly, type Bytes } from './bytes.js';

const KEY_BYTES = 32;
export const MAC_BYTES = 32;

const hmacKey = (key: Uint8Array) =>
  crypto.subtle.importKey('raw', exactly(KEY_BYTES, key, 'A key'), { name: 'HMAC', hash: 'SHA-256' }, false, [
    'sign',
    'verify',
  ]);

export async function mac(key: Uint8Array | CryptoKey, message: Bytes): Promise<Bytes> {
  if (native.crypto && ArrayBuffer.isView(key))
    return new Uint8Array(
      native.crypto
        .createHmac('sha256', exactly(KEY_BYTES, key, 'A key'))
        .update(message)
        .digest(),
    );
  const signer = ArrayBuffer.isView(key) ? await hmacKey(key) : key;
  return new Uint8Array(await crypto.subtle.sign('HMAC', signer, message));
}

/** Compares in constant time. */
export async function verifyMac(key: Uint8Array, message: Bytes, tag: Bytes): Promise<boolean> {
  if (native.crypto)
    return tag.length === MAC_BYTES && native.crypto.timingSafeEqual(await mac(key, message), tag);
  return crypto.subtle.verify('HMAC', await hmacKey(key), tag, message);
}

/** HKDF-SHA256 with no salt, and `nearproof v1 <use>` as its info. */
export async function deriveKey(
  secret: Uint8Array,
  use: 'challenge' | 'envelope' | 'handle',
): Promise<Bytes> {
  const [key, info] = [exactly(KEY_BYTES, secret, 'A key'), new TextEncoder().encode(`nearproof v1 ${use}`)];
  if (native.crypto) return new Uint8Array(native.crypto.hkdfSync('sha256', key, '', info, KEY_BYTES));
  const material = await crypto.subtle.importKey('raw', key, 'HKDF', false, ['deriveBits']);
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

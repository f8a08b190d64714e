// A handle is a phone's id encrypted to the Role Manager (ECDH P-256, HKDF, AES-CTR). No two look alike, and the
// Role Manager resolves one without a search. It is not authenticated: whatever carries a handle covers it with a MAC.
import { concat, exactly, type Bytes } from './bytes.js';
import { deriveKey } from './keys.js';

const CURVE = { name: 'ECDH', namedCurve: 'P-256' };
const POINT_BYTES = 33;
const PHONE_ID_BYTES = 16;
export const HANDLE_BYTES = POINT_BYTES + PHONE_ID_BYTES;

/** What a phone is given when it enrols. */
export interface PhoneIdentity {
  id: Uint8Array;
  /** Shared with the Role Manager alone. */
  key: Uint8Array;
  /** The Role Manager's public key for handles: an uncompressed P-256 point. */
  handleKey: Uint8Array;
}

/** Makes a handle that has never been seen before. */
export async function createHandle(phone: Pick<PhoneIdentity, 'id' | 'handleKey'>): Promise<Bytes> {
  const recipient = await importPoint(exactly(65, phone.handleKey, 'A handle key'));
  const ephemeral = await crypto.subtle.generateKey(CURVE, false, ['deriveBits']);
  const point = new Uint8Array(await crypto.subtle.exportKey('raw', ephemeral.publicKey));
  const id = exactly(PHONE_ID_BYTES, phone.id, 'A phone id');
  return concat(compress(point), await crypt(ephemeral.privateKey, recipient, id));
}

/** The phone id inside a handle, or undefined if it is not well formed. A forged handle gives a meaningless id. */
export async function resolveHandle(handle: Uint8Array, privateKey: CryptoKey): Promise<Bytes | undefined> {
  if (handle.length !== HANDLE_BYTES) return undefined;
  const bytes = new Uint8Array(handle);
  const ephemeral = await importPoint(bytes.slice(0, POINT_BYTES)).catch(() => undefined);
  return ephemeral && crypt(privateKey, ephemeral, bytes.slice(POINT_BYTES));
}

const importPoint = (point: Bytes) => crypto.subtle.importKey('raw', point, CURVE, false, []);

/** SEC 1, section 2.3.3. */
const compress = (point: Bytes) =>
  concat(Uint8Array.of(2 + ((point.at(-1) ?? 0) & 1)), point.slice(1, POINT_BYTES));

/** Each key encrypts one block, so the counter can start at zero. */
async function crypt(own: CryptoKey, peer: CryptoKey, block: Bytes): Promise<Bytes> {
  const shared = new Uint8Array(await crypto.subtle.deriveBits({ name: 'ECDH', public: peer }, own, 256));
  const key = await crypto.subtle.importKey('raw', await deriveKey(shared, 'handle'), 'AES-CTR', false, [
    'encrypt',
  ]);
  const parameters = { name: 'AES-CTR', counter: new Uint8Array(16), length: 64 };
  return new Uint8Array(await crypto.subtle.encrypt(parameters, key, block));
}

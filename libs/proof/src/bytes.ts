import { NearproofError } from '@nearproof/protocol';

export type Bytes = Uint8Array<ArrayBuffer>;

export function concat(...parts: Uint8Array[]): Bytes {
  const joined = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** A copy of `bytes`, which must be exactly `length` long. */
export function exactly(length: number, bytes: Uint8Array, what: string): Bytes {
  if (bytes.length !== length) {
    throw new NearproofError('invalid_message', `${what} must be ${length} bytes, not ${bytes.length}.`);
  }
  return new Uint8Array(bytes);
}

export const randomBytes = (length: number): Bytes => crypto.getRandomValues(new Uint8Array(length));

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** `value` as an unsigned big-endian number of `length` bytes. */
export function bigEndian(length: number, value: number | bigint): Bytes {
  const bytes = new Uint8Array(length);
  let rest = BigInt(value);
  for (let at = length - 1; at >= 0; at--, rest >>= 8n) bytes[at] = Number(rest & 0xffn);
  return bytes;
}

export const malformed = (message: string): NearproofError => new NearproofError('invalid_message', message);

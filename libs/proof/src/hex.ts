import { bytesToHex, hexToBytes } from '@noble/ciphers/utils.js';
import { malformed, type Bytes } from './bytes.js';

export const toHex = (bytes: Uint8Array): string => bytesToHex(bytes).toUpperCase();

/** Reads hex as people type it: in either case, with `0x`, colons, hyphens or spaces. Errors never repeat the value. */
export function fromHex(text: string, what: string, ...lengths: number[]): Bytes {
  const digits = text.replace(/(^|[\s:,-])0x/gi, '').replace(/[\s:,-]/g, '');
  if (!/^[0-9a-f]*$/i.test(digits)) throw malformed(`${what} must be hexadecimal.`);
  if (lengths.length > 0 && !lengths.includes(digits.length / 2)) {
    throw malformed(
      `${what} must be ${lengths.map((length) => length * 2).join(' or ')} hex digits, not ${digits.length}.`,
    );
  }
  if (digits.length % 2 !== 0)
    throw malformed(`${what} must be an even number of hex digits, not ${digits.length}.`);
  return new Uint8Array(hexToBytes(digits));
}

// The Secure Unique NFC message of an NTAG 424 DNA, in AES mode (NXP AN12196).
import { cbc, cmac, ecb } from '@noble/ciphers/aes.js';
import { equalBytes } from '@noble/ciphers/utils.js';
import { bigEndian, concat, exactly, malformed, type Bytes } from '../bytes.js';
import { fromHex } from '../hex.js';

export const MAX_TAG_COUNTER = 0xffffff;
const UID_AND_COUNTER_PRESENT = 0xc7;
const LRP_PICC_BYTES = 24;
const RAW = { disablePadding: true };

/** A message's parts, in hex, as they stand in the URL. It has either `picc`, or `uid` and `counter`. */
export interface SunFields {
  picc?: string;
  uid?: string;
  counter?: string;
  file?: string;
  mac: string;
  /** The text that the MAC covers. */
  macInput: string;
}

interface TagRead {
  uid: Bytes;
  counter: number;
}

const aesKey = (key: Uint8Array) => exactly(16, key, 'A tag’s key');
const littleEndian = (counter: number) => bigEndian(3, counter).reverse();
const numberOf = (bytes: Uint8Array) => bytes.reduce((value, byte) => value * 256 + byte, 0);

/** Which tag claims to speak. Undefined if `metaKey` does not open the PICC data. Not to be trusted until `isSunFrom`. */
export function identifyTag(
  { picc, uid = '', counter = '' }: SunFields,
  metaKey: Uint8Array | undefined,
): TagRead | undefined {
  if (picc === undefined)
    return { uid: fromHex(uid, 'The UID', 7), counter: numberOf(fromHex(counter, 'The counter', 3)) };
  if (picc.replace(/[^0-9a-f]/gi, '').length === LRP_PICC_BYTES * 2) {
    throw malformed(
      'PICC data of 48 hex digits comes from a tag in LRP mode, which is not supported. Use a tag in AES mode.',
    );
  }
  const encrypted = fromHex(picc, 'The PICC data', 16);
  if (!metaKey) throw malformed('PICC data needs the meta-read key.');
  const plain = cbc(aesKey(metaKey), new Uint8Array(16), RAW).decrypt(encrypted);
  if (plain[0] !== UID_AND_COUNTER_PRESENT) return undefined;
  return { uid: plain.slice(1, 8), counter: numberOf(plain.slice(8, 11).reverse()) };
}

export function sessionKey(use: 'mac' | 'file', fileKey: Uint8Array, { uid, counter }: TagRead): Uint8Array {
  const label = fromHex(use === 'mac' ? '3CC300010080' : 'C33C00010080', 'A label');
  return cmac(concat(label, uid, littleEndian(counter)), aesKey(fileKey));
}

/** The tag sends every second byte of the CMAC. */
export function sunMac(fileKey: Uint8Array, read: TagRead, macInput: string): Uint8Array {
  return cmac(new TextEncoder().encode(macInput), sessionKey('mac', fileKey, read)).filter(
    (_, index) => index % 2 === 1,
  );
}

export const isSunFrom = (fields: SunFields, read: TagRead, fileKey: Uint8Array): boolean =>
  equalBytes(fromHex(fields.mac, 'The MAC', 8), sunMac(fileKey, read, fields.macInput));

/** For one message's file data, in either direction. */
export function fileCipher(fileKey: Uint8Array, read: TagRead) {
  const key = sessionKey('file', fileKey, read);
  return cbc(key, ecb(key, RAW).encrypt(concat(littleEndian(read.counter), new Uint8Array(13))), RAW);
}

export function decryptFile(file: string, read: TagRead, fileKey: Uint8Array): Uint8Array {
  const encrypted = fromHex(file, 'The file data');
  if (encrypted.length === 0 || encrypted.length % 16 !== 0) {
    throw malformed(`The file data must be a multiple of 32 hex digits, not ${encrypted.length * 2}.`);
  }
  return fileCipher(fileKey, read).decrypt(encrypted);
}

const TAMPER_STATES = new Map([
  ['CC', 'intact'],
  ['OO', 'open'],
  ['OC', 'reclosed'],
  ['II', 'not set up'],
]);

/** A TagTamper chip's state, from the start of its file data. Undefined if that is not one. */
export const tamperStateOf = (fileData: Uint8Array): string | undefined =>
  TAMPER_STATES.get(String.fromCharCode(...fileData.subarray(0, 2)));

/** What a tag does to hide its UID and counter. `filler` is five random bytes. */
export function encryptPicc({ uid, counter }: TagRead, metaKey: Uint8Array, filler: Uint8Array): Uint8Array {
  const plain = concat(Uint8Array.of(UID_AND_COUNTER_PRESENT), uid, littleEndian(counter), filler);
  return cbc(aesKey(metaKey), new Uint8Array(16), RAW).encrypt(plain);
}

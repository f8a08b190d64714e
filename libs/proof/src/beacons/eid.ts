// Eddystone-EID. Counters reach 2^32, so nothing here uses JavaScript's signed shifts.
import { ecb } from '@noble/ciphers/aes.js';
import { bigEndian, concat, exactly, malformed, viewOf, type Bytes } from '../bytes.js';

export const EID_BYTES = 8;
const MAX_EID_COUNTER = 2 ** 32 - 1;
const SECONDS_PER_KEY = 2 ** 16;

interface EidBeacon {
  key: Uint8Array;
  /** The identifier changes every 2^exponent seconds. */
  exponent: number;
}

const encrypt = (key: Uint8Array, blocks: Uint8Array) => ecb(key, { disablePadding: true }).encrypt(blocks);

/** Each identifier shown while the counter runs from `from` to `to`, with the counter at which its period starts. */
export function* eidsBetween(
  { key, exponent }: EidBeacon,
  from: number,
  to: number,
): Generator<[eid: Uint8Array, start: number]> {
  const identityKey = exactly(16, key, 'An identity key');
  const period = 2 ** exponent;
  const last = Math.min(to, MAX_EID_COUNTER);
  for (let start = Math.floor(Math.max(0, from) / period) * period; start <= last;) {
    const top = Math.floor(start / SECONDS_PER_KEY);
    const temporaryKey = encrypt(
      identityKey,
      concat(new Uint8Array(11), Uint8Array.of(0xff, 0, 0), bigEndian(2, top)),
    );
    const count = Math.floor((Math.min(last, (top + 1) * SECONDS_PER_KEY - 1) - start) / period) + 1;
    const blocks = new Uint8Array(16 * count);
    const view = viewOf(blocks);
    for (let index = 0; index < count; index++) {
      view.setUint8(16 * index + 11, exponent);
      view.setUint32(16 * index + 12, start + index * period);
    }
    const encrypted = encrypt(temporaryKey, blocks);
    for (let index = 0; index < count; index++, start += period) {
      yield [encrypted.subarray(16 * index, 16 * index + EID_BYTES), start];
    }
  }
}

export function computeEid(beacon: EidBeacon, counter: number): Bytes {
  const { exponent } = beacon;
  if (!Number.isInteger(exponent) || exponent < 0 || exponent > 15)
    throw malformed('The exponent must be from 0 to 15.');
  const [found] =
    Number.isInteger(counter) && counter >= 0 && counter <= MAX_EID_COUNTER
      ? eidsBetween(beacon, counter, counter)
      : [];
  if (!found) throw malformed(`The counter must be a whole number from 0 to ${MAX_EID_COUNTER}.`);
  return new Uint8Array(found[0]);
}

// offer     = version (1) | kind (1) | device id (8) | nonce (16)
// challenge = handle (49) | MAC (32)
// response  = time (8, big-endian milliseconds) | MAC (32)
// proof     = offer | challenge | response
import { bigEndian, concat, exactly, malformed, viewOf, type Bytes } from './bytes.js';
import { HANDLE_BYTES } from './handle.js';
import { MAC_BYTES } from './keys.js';
import { expectType, header } from './types.js';

const DEVICE_ID_BYTES = 8;
const TIME_BYTES = 8;
const LAST_INSTANT = BigInt(Date.UTC(9999, 0));

export const NONCE_BYTES = 16;
export const OFFER_BYTES = 2 + DEVICE_ID_BYTES + NONCE_BYTES;
export const CHALLENGE_BYTES = HANDLE_BYTES + MAC_BYTES;
const RESPONSE_BYTES = TIME_BYTES + MAC_BYTES;
export const PROOF_BYTES = OFFER_BYTES + CHALLENGE_BYTES + RESPONSE_BYTES;

/** The kinds of proof that answer a phone's challenge. */
export type ChallengeKind = 'nfc' | 'ble';

export interface Offer {
  kind: ChallengeKind;
  deviceId: Bytes;
  nonce: Bytes;
}

/** A proof taken apart. Nothing in it can be trusted until both MACs are verified. */
export interface Proof extends Offer {
  handle: Bytes;
  phoneMac: Bytes;
  /** By the device's clock, in milliseconds since 1970. */
  time: number;
  deviceMac: Bytes;
}

export function encodeOffer(kind: ChallengeKind, deviceId: Uint8Array, nonce: Uint8Array): Bytes {
  return concat(
    header(kind),
    exactly(DEVICE_ID_BYTES, deviceId, 'A device id'),
    exactly(NONCE_BYTES, nonce, 'A nonce'),
  );
}

export function decodeOffer(offer: Uint8Array): Offer {
  const kind = expectType(offer, 'nfc', 'ble');
  const bytes = exactly(OFFER_BYTES, offer, 'An offer');
  return { kind, deviceId: bytes.slice(2, -NONCE_BYTES), nonce: bytes.slice(-NONCE_BYTES) };
}

export const encodeTime = (time: number): Bytes => bigEndian(TIME_BYTES, time);

export function decodeTime(bytes: Uint8Array, offset: number): number {
  const time = viewOf(bytes).getBigUint64(offset);
  if (time > LAST_INSTANT) throw malformed('The time is out of range.');
  return Number(time);
}

/** Joins the three messages of a tap. */
export function encodeProof(offer: Uint8Array, challenge: Uint8Array, response: Uint8Array): Bytes {
  return concat(
    exactly(OFFER_BYTES, offer, 'An offer'),
    exactly(CHALLENGE_BYTES, challenge, 'A challenge'),
    exactly(RESPONSE_BYTES, response, 'A response'),
  );
}

/** What bytes say of themselves, if they are as long as a proof. Nothing is checked. */
export const peekAtProof = (bytes: Uint8Array): { deviceId: Uint8Array; time: number } | undefined =>
  bytes.length === PROOF_BYTES
    ? {
        deviceId: bytes.subarray(2, 2 + DEVICE_ID_BYTES),
        time: Number(viewOf(bytes).getBigUint64(OFFER_BYTES + CHALLENGE_BYTES)),
      }
    : undefined;

/** Takes a proof apart, or throws `invalid_message` with the cause. */
export function decodeProof(proof: Uint8Array): Proof {
  const bytes = exactly(PROOF_BYTES, proof, 'A proof');
  const challenge = bytes.slice(OFFER_BYTES, -RESPONSE_BYTES);
  return {
    ...decodeOffer(bytes.slice(0, OFFER_BYTES)),
    handle: challenge.slice(0, HANDLE_BYTES),
    phoneMac: challenge.slice(HANDLE_BYTES),
    time: decodeTime(bytes, OFFER_BYTES + CHALLENGE_BYTES),
    deviceMac: bytes.slice(-MAC_BYTES),
  };
}

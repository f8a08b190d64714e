import { concat, exactly, randomBytes, type Bytes } from './bytes.js';
import { createHandle, type PhoneIdentity } from './handle.js';
import { deriveKey, mac, verifyMac } from './keys.js';
import {
  CHALLENGE_BYTES,
  decodeOffer,
  encodeOffer,
  encodeTime,
  NONCE_BYTES,
  OFFER_BYTES,
  type ChallengeKind,
  type Proof,
} from './layout.js';

/** What a Location Device is given when it enrols. */
export interface DeviceIdentity {
  id: Uint8Array;
  kind: ChallengeKind;
  /** Shared with the Role Manager alone. */
  key: Uint8Array;
}

/** The device opens a tap. It must answer each offer once at most. */
export function createOffer(device: DeviceIdentity): Bytes {
  return encodeOffer(device.kind, device.id, randomBytes(NONCE_BYTES));
}

/** The phone answers an offer with a challenge that is useless at any other tap. */
export async function createChallenge(phone: PhoneIdentity, offer: Uint8Array): Promise<Bytes> {
  return challengeFrom({ ...phone, challengeKey: await deriveKey(phone.key, 'challenge') }, offer);
}

/** A phone that has kept only the derived key. */
export interface Challenger extends Pick<PhoneIdentity, 'id' | 'handleKey'> {
  challengeKey: Uint8Array | CryptoKey;
}

export async function challengeFrom(phone: Challenger, offer: Uint8Array): Promise<Bytes> {
  const { deviceId, nonce } = decodeOffer(offer);
  const handle = await createHandle(phone);
  return concat(handle, await mac(phone.challengeKey, concat(handle, deviceId, nonce)));
}

/** The device signs its own offer, the phone's challenge and the time, in milliseconds since 1970. */
export async function createResponse(
  device: DeviceIdentity,
  { offer, challenge, time }: { offer: Uint8Array; challenge: Uint8Array; time: number },
): Promise<Bytes> {
  const signed = concat(
    exactly(OFFER_BYTES, offer, 'An offer'),
    exactly(CHALLENGE_BYTES, challenge, 'A challenge'),
    encodeTime(time),
  );
  return concat(encodeTime(time), await mac(device.key, signed));
}

/** Whether the device with this key made the proof, exactly as it stands. */
export function isFromDevice(proof: Proof, deviceKey: Uint8Array): Promise<boolean> {
  const offer = encodeOffer(proof.kind, proof.deviceId, proof.nonce);
  return verifyMac(
    deviceKey,
    concat(offer, proof.handle, proof.phoneMac, encodeTime(proof.time)),
    proof.deviceMac,
  );
}

/** Whether the phone with this key set the proof's challenge. */
export async function isForPhone(proof: Proof, phoneKey: Uint8Array): Promise<boolean> {
  return isChallengeFrom(proof, await deriveKey(phoneKey, 'challenge'));
}

/** The same, for one who has derived the key already. */
export const isChallengeFrom = (proof: Proof, challengeKey: Uint8Array): Promise<boolean> =>
  verifyMac(challengeKey, concat(proof.handle, proof.deviceId, proof.nonce), proof.phoneMac);

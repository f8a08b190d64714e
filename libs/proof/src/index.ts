export { NearproofError } from '@nearproof/protocol';
export { createHandle, resolveHandle, type PhoneIdentity } from './handle.js';
export { envelopeKey } from './keys.js';
export { decodeProof, encodeProof, type ChallengeKind, type Proof } from './layout.js';
export {
  createChallenge,
  createOffer,
  createResponse,
  isForPhone,
  isFromDevice,
  type DeviceIdentity,
} from './tap.js';

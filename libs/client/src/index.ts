export { explain, NearproofError, Refusal, type EndReason, type Reason } from '@nearproof/protocol';
export { Scanner, type ScannerOptions } from './ble/scanner.js';
export type { AccessRequest, Confirmation, EnvelopeRequest, PhoneOptions } from './options.js';
export { Phone } from './phone.js';
export type { Session } from './session.js';
export type { PhoneStorage } from './state.js';
export { nfcDevice, simulatedDevice, type DeviceConnection, type ProofSource, type Tap } from './tap.js';

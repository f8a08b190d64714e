export { explain, NearproofError, Refusal, type EndReason, type Reason } from '@nearproof/protocol';
export type { AccessRequest, Confirmation, PhoneOptions } from './options.js';
export { Phone } from './phone.js';
export type { Session } from './session.js';
export type { PhoneStorage } from './state.js';
export { simulatedDevice, type DeviceConnection, type Tap } from './tap.js';

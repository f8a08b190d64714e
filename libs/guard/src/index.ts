export { explain, NearproofError, type EndReason, type Reason } from '@nearproof/protocol';
export { Guard, type GuardedRequest, type GuardOptions } from './guard.js';
export type { Access, Denial } from './verdict.js';

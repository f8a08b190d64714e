import { NearproofError } from '@nearproof/protocol';
import type { LiveAccess } from './gate.js';

export const admitted = new WeakMap<object, LiveAccess>();

/** The access of a request that an adapter let in. Throws for any other, so a route left unguarded fails. */
export function accessOf(request: object): LiveAccess {
  const access = admitted.get(request);
  if (!access) throw new NearproofError('invalid_setting', 'No guard has checked this request.');
  return access;
}

// One person lending a role to another.
import { z } from 'zod';
import { personId, roleName } from './fields.js';

export const MAX_DELEGATION_MS = 30 * 86_400_000;

/** A party's condition: the site's places and schedules, combined as in a policy. */
export interface PlaceAndTime {
  at?: string;
  during?: string;
  all?: PlaceAndTime[];
  any?: PlaceAndTime[];
  not?: PlaceAndTime;
}

export const delegation = z.object({
  id: z.uuid(),
  giver: personId,
  receiver: personId,
  role: roleName,
  /** A transfer takes the role from the giver while it is in force. */
  transfer: z.boolean(),
  /** The giver's and the receiver's. All must hold. */
  conditions: z.array(z.unknown()) as z.ZodType<PlaceAndTime[]>,
  expiresAt: z.iso.datetime(),
  accepted: z.boolean(),
});
export type Delegation = z.infer<typeof delegation>;

/** `more` says that a narrower search would find others. */
export const candidates = z.object({ people: z.array(personId), more: z.boolean() });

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

/** What a condition on a role may usefully name: the places inside its extent, and the site's schedules. */
export const scope = z.object({
  places: z.array(z.object({ id: z.string(), name: z.string() })),
  schedules: z.array(z.string()),
});
export type Scope = z.infer<typeof scope>;

/** `more` says that a narrower search would find others. */
export const candidates = z.object({ people: z.array(personId), more: z.boolean(), scope });
export type Candidates = z.infer<typeof candidates>;

/** All of these conditions as one phrase, such as "in Ward 3 and during nights". */
export function inWords(conditions: readonly PlaceAndTime[], nameOf: (place: string) => string): string {
  const joined = (parts: readonly PlaceAndTime[], word: 'and' | 'or', within?: string): string => {
    if (parts.length === 1) return parts.map((part) => phraseOf(part, within)).join();
    const text = parts.map((part) => phraseOf(part, word)).join(` ${word} `);
    return (within ?? word) === word ? text : `(${text})`;
  };
  const phraseOf = ({ at, during, all, any, not }: PlaceAndTime, within?: string): string => {
    if (at !== undefined) return `in ${nameOf(at)}`;
    if (during !== undefined) return `during ${during}`;
    if (not?.at !== undefined) return `outside ${nameOf(not.at)}`;
    if (not) return `when not ${phraseOf(not, 'not')}`;
    return any ? joined(any, 'or', within) : joined(all ?? [], 'and', within);
  };
  return joined(conditions, 'and');
}

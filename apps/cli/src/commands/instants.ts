import { isoInstant } from '@nearproof/policy';
import { NearproofError } from '@nearproof/protocol';

/** Now, if there is no `text`. `label` names it in the error. */
export function toInstant(text: string | undefined, label: string): number {
  if (text === undefined) return Date.now();
  const { error } = isoInstant.safeParse(text);
  if (error) throw new NearproofError('invalid_request', `${label} ${error.issues[0]?.message ?? ''}.`);
  return Date.parse(text);
}

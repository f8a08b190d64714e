// Which sessions a change would end. Pure.
import { isAmong, type Resources } from '@nearproof/policy';
import type { Loss } from '@nearproof/protocol';
import type { Session } from '../database/tables.js';
import { afterLosses, standsUnder } from '../sessions/terms.js';

export interface Change {
  before: Resources;
  after: Resources;
  /** What the Role Manager would take from each session. */
  losses: ReadonlyMap<string, Loss[]>;
  /** The roles that this Resource Manager would be registered for, if that changes too. */
  registered?: ReadonlySet<string>;
}

/** The reason for which the session would end. The Role Manager's changes come first, so they meet the old policy. */
export function endingUnder(change: Change, session: Session): string | undefined {
  const { before, after, registered } = change;
  const unregistered = session.grounds
    .map(({ role }) => role)
    .filter((role) => registered && !isAmong(role, registered));
  const losses = [
    ...session.losses,
    ...(change.losses.get(session.id) ?? []),
    ...(unregistered.length > 0 ? [{ roles: unregistered, reason: 'policy_changed' }] : []),
  ];
  return (
    afterLosses(before, session, losses) ??
    (standsUnder(after, { ...session, losses }) ? undefined : 'policy_changed')
  );
}

import { NearproofError, type OpenCode, type Reason } from '@nearproof/protocol';
import { activate, REFUSAL_FOR, standings } from './activation.js';
import type { Resources } from './resources.js';
import { isAmong } from './site/roles.js';
import type { Site } from './site/site.js';

export interface Question {
  user: string;
  /** The roles that the user has activated, in order. One whose activation is refused is passed over. */
  roles: readonly string[];
  place: string;
  /** Milliseconds since 1970. */
  time: number;
  resource: string;
  action: string;
}

export interface Decision {
  allow: boolean;
  reason: OpenCode<Reason | 'permitted' | 'unknown_user'>;
  /** The active role that allows the action. */
  role?: string;
  /** When a schedule will next turn this decision round, or null if none will. */
  validUntil: number | null;
}

const deny = (reason: Decision['reason']): Decision => ({ allow: false, reason, validUntil: null });

/** What the two managers would decide together. Pure: the same policies and question give the same answer. */
export function decide(
  { site, resources }: { site: Site; resources: Resources },
  question: Question,
): Decision {
  const { place, time } = question;
  if (!site.places.has(place)) throw new NearproofError('invalid_request', `There is no place "${place}".`);
  if (!Number.isFinite(time))
    throw new NearproofError('invalid_request', 'The time must be milliseconds since 1970.');
  const assigned = site.users.get(question.user);
  if (!assigned) return deny('unknown_user');
  const permission = resources.permission(question.resource, question.action);
  if (typeof permission === 'string') return deny(permission);

  const { activated, refusals } = activateInOrder(site, assigned, question.roles);
  const allowing = [...site.roles.withJuniors(activated)].filter((role) => isAmong(role, permission.roles));
  if (allowing.length === 0) return deny(explainAbsence(site, question.roles, refusals, permission.roles));

  const decideAt = (when: number): Decision => {
    const standing = standings(site, activated, { place, time: when });
    let reason: Reason | undefined;
    for (const role of allowing) {
      const found = standing.get(role) ?? 'left_extent';
      if (found === 'enabled') return { allow: true, reason: 'permitted', role, validUntil: null };
      reason ??= REFUSAL_FOR[found];
    }
    return deny(reason ?? 'not_permitted');
  };
  const decision = decideAt(time);
  const boundaries = site.boundariesAfter(site.roles.withJuniors(activated), time);
  decision.validUntil = boundaries.find((boundary) => decideAt(boundary).allow !== decision.allow) ?? null;
  return decision;
}

function activateInOrder(site: Site, assigned: readonly string[], requested: readonly string[]) {
  let activated: string[] = [];
  const refusals = new Map<string, Reason>();
  for (const role of requested) {
    const result = activate(site, { assigned, activated }, role);
    if ('refused' in result) refusals.set(role, result.refused);
    else activated = result.activated;
  }
  return { activated, refusals };
}

/** A requested role that would have allowed the action was either refused or replaced. */
function explainAbsence(
  site: Site,
  requested: readonly string[],
  refusals: ReadonlyMap<string, Reason>,
  allowed: ReadonlySet<string>,
): Reason {
  const missed = requested.find((role) =>
    site.roles.juniorsOf(role).some((junior) => isAmong(junior, allowed)),
  );
  if (missed !== undefined) return refusals.get(missed) ?? 'role_conflict';
  return [...refusals.values()][0] ?? 'not_permitted';
}

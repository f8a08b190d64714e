// How long a session may last. Pure. A deadline never moves earlier: a session that would need that is ended instead.
import { templateOf, type Permission, type Proviso, type Resources } from '@nearproof/policy';
import { BREAK_GLASS, Refusal, type Answer, type EndReason, type Loss } from '@nearproof/protocol';
import type { Ground, Session } from '../database/tables.js';

type Basis = Pick<Session, 'grounds' | 'losses' | 'startedAt'>;

export interface Term {
  deadline: number;
  lapseReason: EndReason;
}

const soonest = (first: Term, other: Term) => (other.deadline < first.deadline ? other : first);

export const isBreakGlass = ({ grounds }: Pick<Session, 'grounds'>): boolean =>
  grounds.some(({ kind }) => kind === BREAK_GLASS);

/** How long a ground may be believed. Undefined if the permission does not accept its kind. */
function groundTerm(permission: Permission, { kind, provedAt, until }: Ground): Term | undefined {
  const { accept, confirmEvery, breakGlassFor } = permission;
  const told: Term = { deadline: until, lapseReason: 'condition_ended' };
  if (kind !== BREAK_GLASS) {
    const due: Term = { deadline: provedAt + confirmEvery, lapseReason: 'confirmation_missed' };
    return accept.includes(kind) ? soonest(told, due) : undefined;
  }
  if (breakGlassFor === undefined) return undefined;
  return soonest(told, { deadline: provedAt + breakGlassFor, lapseReason: 'break_glass_expired' });
}

/** For each claim that the session still has, how long it may be believed. */
function claimTerms(permission: Permission, { grounds, losses }: Basis): Map<string, Term> {
  const lost = new Set(losses.flatMap((loss) => loss.roles));
  return new Map(
    grounds.flatMap((ground) => {
      const term = lost.has(ground.role) ? undefined : groundTerm(permission, ground);
      return term ? [[ground.role, term] as const] : [];
    }),
  );
}

const believedAt = (claims: ReadonlyMap<string, Term>, time: number) => (claim: string) =>
  (claims.get(claim)?.deadline ?? 0) > time;

/** `term`, cut short where the condition on the permission stops being true. */
function underProviso(term: Term, proviso: Proviso, claims: ReadonlyMap<string, Term>, now: number): Term {
  let next: Term = { deadline: now, lapseReason: 'condition_ended' };
  while (next.deadline < term.deadline) {
    const time = next.deadline;
    if (!proviso.truthAt(time, believedAt(claims, time))) return next;
    const boundary: Term = {
      deadline: proviso.timedFrom(time).changeBy(term.deadline),
      lapseReason: 'condition_ended',
    };
    next = [...claims.values()].filter(({ deadline }) => deadline > time).reduce(soonest, boundary);
  }
  return term;
}

/** Undefined when no role that the session still has allows the action. */
export function termOf(permission: Permission, basis: Basis, now: number): Term | undefined {
  const claims = claimTerms(permission, basis);
  const longest: Term = {
    deadline: basis.startedAt + permission.maxSession,
    lapseReason: 'max_session_reached',
  };
  const terms = permission.grants.flatMap(({ role, proviso }) =>
    [...claims]
      .filter(([claim]) => claim === role || templateOf(claim) === role)
      .map(([, term]) => soonest(longest, term))
      .map((term) => (proviso ? underProviso(term, proviso, claims, now) : term)),
  );
  return terms.sort((a, b) => b.deadline - a.deadline)[0];
}

/** Which condition on a permission keeps the session from beginning, for the audit trail. */
export function failedProviso(permission: Permission, basis: Basis, now: number): string | undefined {
  const claims = claimTerms(permission, basis);
  const held = new Set([...claims.keys()].flatMap((claim) => [claim, templateOf(claim)]));
  const believes = believedAt(claims, now);
  const failing = permission.grants.find(
    ({ role, proviso }) => held.has(role) && proviso && !proviso.truthAt(now, believes),
  );
  return failing?.proviso?.explainAt(now, believes);
}

/** Whether `policy` supports the session as far as the deadline that it already has. */
export function standsUnder(policy: Resources, session: Session, now: number): boolean {
  const permission = policy.permission(session.resource, session.action);
  return (
    typeof permission !== 'string' && (termOf(permission, session, now)?.deadline ?? 0) >= session.deadline
  );
}

/** The reason of the first of these losses that the session cannot survive. */
export function afterLosses(
  policy: Resources,
  session: Session,
  losses: readonly Loss[],
  now: number,
): string | undefined {
  return losses.find(
    (_, index) => !standsUnder(policy, { ...session, losses: losses.slice(0, index + 1) }, now),
  )?.reason;
}

/** The grounds that an answer gives, if its proof is of a kind and an age that the resource accepts. */
export function groundsFrom(
  permission: Permission,
  { roles, proof }: Answer,
  arrived: number,
  now: number,
): Ground[] {
  if (proof.kind === BREAK_GLASS) {
    if (permission.breakGlassFor === undefined) throw new Refusal('break_glass_not_allowed');
  } else {
    if (!permission.accept.includes(proof.kind)) throw new Refusal('proof_kind_not_accepted');
    // A beacon's value may have been heard at the very end of its period.
    if (arrived - proof.at > permission.proofMaxAge + proof.periodMs) throw new Refusal('proof_stale');
  }
  return roles.map(({ role, until }) => ({
    role,
    until,
    kind: proof.kind,
    provedAt: Math.min(proof.at, now) + proof.periodMs,
  }));
}

/** Each role keeps whichever of its grounds lasts longer, so an older proof takes nothing away and adds nothing. */
export function renewed(
  permission: Permission,
  grounds: readonly Ground[],
  fresh: readonly Ground[],
): Ground[] {
  const reach = (ground: Ground) => groundTerm(permission, ground)?.deadline ?? 0;
  return grounds.map(
    (ground) => fresh.find((next) => next.role === ground.role && reach(next) > reach(ground)) ?? ground,
  );
}

// How long a session may last. Pure. A deadline never moves earlier: a session that would need that is ended instead.
import { isAmong, type Permission, type Resources } from '@nearproof/policy';
import { Refusal, type Answer, type EndReason, type Loss } from '@nearproof/protocol';
import type { Ground, Session } from '../database/tables.js';

type Basis = Pick<Session, 'grounds' | 'losses' | 'startedAt'>;

export interface Term {
  deadline: number;
  lapseReason: EndReason;
}

/** Undefined when no role that the session still has allows the action. */
export function termOf(permission: Permission, { grounds, losses, startedAt }: Basis): Term | undefined {
  const lost = new Set(losses.flatMap((loss) => loss.roles));
  const terms = grounds
    .filter(
      ({ role, kind }) =>
        !lost.has(role) && isAmong(role, permission.roles) && permission.accept.includes(kind),
    )
    .map(({ provedAt, until }) => {
      const limits: Term[] = [
        { deadline: startedAt + permission.maxSession, lapseReason: 'max_session_reached' },
        { deadline: until, lapseReason: 'condition_ended' },
        { deadline: provedAt + permission.confirmEvery, lapseReason: 'confirmation_missed' },
      ];
      return limits.reduce((first, limit) => (limit.deadline < first.deadline ? limit : first));
    });
  return terms.sort((a, b) => b.deadline - a.deadline)[0];
}

/** Whether `policy` supports the session as far as the deadline that it already has. */
export function standsUnder(policy: Resources, session: Session): boolean {
  const permission = policy.permission(session.resource, session.action);
  return typeof permission !== 'string' && (termOf(permission, session)?.deadline ?? 0) >= session.deadline;
}

/** The reason of the first of these losses that the session cannot survive. */
export function afterLosses(
  policy: Resources,
  session: Session,
  losses: readonly Loss[],
): string | undefined {
  return losses.find((_, index) => !standsUnder(policy, { ...session, losses: losses.slice(0, index + 1) }))
    ?.reason;
}

/** The grounds that an answer gives, if its proof is of a kind and an age that the resource accepts. */
export function groundsFrom(
  permission: Permission,
  { roles, proof }: Answer,
  arrived: number,
  now: number,
): Ground[] {
  if (!permission.accept.includes(proof.kind)) throw new Refusal('proof_kind_not_accepted');
  // A beacon's value may have been heard at the very end of its period.
  if (arrived - proof.at > permission.proofMaxAge + proof.periodMs) throw new Refusal('proof_stale');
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
  const reach = ({ provedAt, until, kind }: Ground) =>
    permission.accept.includes(kind) ? Math.min(provedAt + permission.confirmEvery, until) : 0;
  return grounds.map(
    (ground) => fresh.find((next) => next.role === ground.role && reach(next) > reach(ground)) ?? ground,
  );
}

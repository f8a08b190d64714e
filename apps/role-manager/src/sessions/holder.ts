import {
  activate,
  enabledUntil,
  standings,
  type Position,
  type Site,
  type Standing,
} from '@nearproof/policy';
import { Refusal, type EndReason } from '@nearproof/protocol';
import type { HeldRole, people, sessions } from '../database/tables.js';
import { isSurelyAfter, type Sighting } from '../presence/order.js';

export type Person = typeof people.$inferSelect;
export type Session = typeof sessions.$inferSelect;

/** Roles taken from one session, which its Resource Manager must be told. */
export interface Withdrawal {
  session: Session;
  roles: string[];
  reason: EndReason;
}

const rulesOut = (standing: Standing | undefined): standing is Standing & EndReason =>
  standing === 'left_extent' || standing === 'condition_ended' || standing === 'role_conflict';

/**
 * One person's activated roles and sessions, and the rules that keep them in step. It does no I/O: `Holders` loads
 * it under a lock, and stores what changed.
 *
 * Invariant: every role that a session holds is an activated role or a junior of one.
 */
export class Holder {
  readonly id: string;
  activated: string[];
  readonly withdrawals: Withdrawal[] = [];
  readonly changed = new Set<Session>();
  readonly ended: Session[] = [];

  constructor(
    readonly site: Site,
    readonly person: Readonly<Person>,
    readonly assigned: readonly string[],
    public sessions: Session[],
  ) {
    this.id = person.id;
    this.activated = person.activated;
    this.#lapse();
  }

  /** The activated roles as they would be with `role` added. Throws if it may not be activated. */
  proposeActivation(role: string): string[] {
    const result = activate(this.site, this, role);
    if ('refused' in result) throw new Refusal(result.refused);
    return result.activated;
  }

  /** Starts a session with no roles yet, under the activation that was proposed for it. */
  open(
    fields: Pick<Session, 'resourceManager' | 'id' | 'phone' | 'requestedRole'>,
    activated: string[],
  ): Session {
    this.#become(activated, () => 'role_conflict');
    const session = { ...fields, person: this.id, held: [], losses: [], devices: [], expiresAt: 0 };
    this.sessions.push(session);
    return session;
  }

  /** Records that a proof from `device` supports these roles of the session. */
  refresh(session: Session, proved: readonly HeldRole[], device: string): void {
    if (proved.length === 0) return;
    const held = new Map(session.held.map((entry) => [entry.role, entry]));
    for (const entry of proved) {
      // The Resource Manager may keep the older answer, so the one that holds longer is the one to remember.
      if (entry.until >= (held.get(entry.role)?.until ?? 0)) held.set(entry.role, entry);
    }
    session.held = [...held.values()];
    session.devices = [...new Set([...session.devices, device])];
    session.expiresAt = Math.max(session.expiresAt, ...proved.map(({ until }) => until));
    this.changed.add(session);
  }

  /** A senior implies its juniors, so deactivating a junior takes the senior too. */
  deactivate(role: string): void {
    const kept = this.activated.filter((senior) => !this.site.roles.juniorsOf(senior).includes(role));
    if (kept.length === this.activated.length) throw new Refusal('role_not_active');
    this.#become(kept, () => 'role_deactivated');
  }

  /** Deactivates each role that the sighting rules out, unless a later one has proved it again. Juniors stay. */
  seenAt(sighting: Sighting, others: readonly Sighting[], now: number): void {
    const standingAt = ({ place }: Sighting) => standings(this.site, this.activated, { place, time: now });
    const since = others.filter((other) => isSurelyAfter(other, sighting)).map(standingAt);
    const out = new Map<string, EndReason>();
    for (const [role, standing] of standingAt(sighting)) {
      if (rulesOut(standing) && !since.some((later) => later.get(role) === 'enabled'))
        out.set(role, standing);
    }
    if (out.size === 0) return;
    this.withdraw((held) => out.get(held.role));
    this.#setActivated(this.#fallBack((role) => !out.has(role)));
  }

  /** Brings everything into line with a changed policy, or with the assignments that were just `removed`. */
  reconcile(now: number, removed: readonly string[]): void {
    const { roles, separation } = this.site;
    const authorised = roles.withJuniors(this.assigned);
    const allowed = this.#fallBack((role) => authorised.has(role));
    const rivals = separation
      .conflicts('activation', roles.withJuniors(allowed))
      .flatMap((conflict) => conflict.roles);
    const kept = allowed.filter((role) => !roles.juniorsOf(role).some((junior) => rivals.includes(junior)));
    const unassigned = roles.withJuniors(removed);
    this.#become(kept, (role) => (unassigned.has(role) ? 'assignment_removed' : 'policy_changed'));
    this.withdraw(({ role, place, until }) => {
      const holdsUntil = this.enabledAt({ place, time: now }).get(role) ?? now;
      return holdsUntil < until ? 'policy_changed' : undefined;
    });
  }

  enabledAt(position: Position): Map<string, number> {
    return enabledUntil(this.site, this.activated, position);
  }

  /** Takes from each session the roles for which `reasonFor` gives a reason. A session never regains one. */
  withdraw(reasonFor: (held: HeldRole, session: Session) => EndReason | undefined): void {
    for (const session of this.sessions) {
      const reasons = session.held.map((held) => reasonFor(held, session));
      for (const reason of new Set(reasons)) {
        if (!reason) continue;
        const roles = session.held.filter((_, index) => reasons[index] === reason).map(({ role }) => role);
        session.losses.push({ roles, reason });
        this.withdrawals.push({ session, roles, reason });
        this.changed.add(session);
      }
      session.held = session.held.filter((_, index) => !reasons[index]);
    }
  }

  /** The Resource Manager has ended this session. */
  end(session: Session): void {
    this.sessions = this.sessions.filter((other) => other !== session);
    this.ended.push(session);
    this.#lapse();
  }

  #become(activated: string[], reasonFor: (role: string) => EndReason): void {
    this.#setActivated(activated);
    const active = this.site.roles.withJuniors(activated);
    this.withdraw(({ role }) => (active.has(role) ? undefined : reasonFor(role)));
  }

  /** A session stops keeping alive the role that it asked for, once that has been deactivated. */
  #setActivated(activated: string[]): void {
    this.activated = activated;
    for (const session of this.sessions) {
      if (session.requestedRole === null || activated.includes(session.requestedRole)) continue;
      session.requestedRole = null;
      this.changed.add(session);
    }
  }

  /** Replaces each activated role that may not stay with its most senior juniors that may. */
  #fallBack(mayStay: (role: string) => boolean): string[] {
    const { roles } = this.site;
    const heirsOf = (role: string) => roles.mostSenior(roles.juniorsOf(role).filter(mayStay));
    return [...new Set(this.activated.flatMap(heirsOf))];
  }

  /** An activation lapses with its last session. A junior that a session still holds takes its place. */
  #lapse(): void {
    const { roles } = this.site;
    const live = this.sessions.filter((session) => session.held.length > 0);
    const held = new Set(live.flatMap((session) => session.held.map(({ role }) => role)));
    const kept = this.activated.filter(
      (role) => held.has(role) || live.some((session) => session.requestedRole === role),
    );
    const covered = roles.withJuniors(kept);
    this.activated = [...kept, ...roles.mostSenior([...held].filter((role) => !covered.has(role)))];
  }
}

import {
  activate,
  activationEnd,
  assess,
  conditionOf,
  templateOf,
  type Assessment,
  type Site,
  type Situation,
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

export interface Activation extends Pick<Person, 'activated' | 'activeSince'> {
  /** The roles with a limit whose activation this begins. */
  begun: string[];
}

const rulesOut = (standing: Standing): standing is Standing & EndReason =>
  standing === 'left_extent' || standing === 'condition_ended' || standing === 'role_conflict';

const isRole = ({ role }: HeldRole) => !conditionOf(role);

/**
 * One person's activated roles and sessions, and the rules that keep them in step. It does no I/O: `Holders` loads
 * it under a lock, and stores what changed.
 *
 * Invariant: every role that a session holds is an activated role or a junior of one.
 */
export class Holder {
  readonly id: string;
  activated: string[];
  activeSince: Person['activeSince'];
  surroundings: Pick<Situation, 'trail' | 'others'> = {};
  readonly withdrawals: Withdrawal[] = [];
  readonly changed = new Set<Session>();
  readonly ended: Session[] = [];
  /** The rooms in which other people's company may have changed. */
  readonly stirred = new Set<string>();

  constructor(
    readonly site: Site,
    readonly person: Readonly<Person>,
    readonly assigned: readonly string[],
    public sessions: Session[],
  ) {
    this.id = person.id;
    this.activated = person.activated;
    this.activeSince = person.activeSince;
    this.#lapse();
  }

  /** The activation as it would be with `role` added. Throws if that may not be activated. */
  proposeActivation(role: string, now: number): Activation {
    const result = activate(this.site, this, role);
    if ('refused' in result) throw new Refusal(result.refused);
    const isRunning = (junior: string) =>
      Object.hasOwn(this.activeSince, junior) && activationEnd(this.site, this, junior) > now;
    const begun = this.site.roles
      .juniorsOf(role)
      .filter((junior) => this.#isLimited(junior) && !isRunning(junior));
    return {
      ...result,
      begun,
      activeSince: { ...this.activeSince, ...Object.fromEntries(begun.map((junior) => [junior, now])) },
    };
  }

  /** Starts a session with no roles yet, under the activation that was proposed for it. */
  open(
    fields: Pick<Session, 'resourceManager' | 'id' | 'phone' | 'requestedRole'>,
    activation: Activation,
  ): Session {
    this.activeSince = activation.activeSince;
    this.#become(activation.activated, () => 'role_conflict');
    const session = { ...fields, person: this.id, held: [], losses: [], devices: [], expiresAt: 0 };
    this.sessions.push(session);
    return session;
  }

  /** Records that a proof supports these claims of the session. */
  refresh(session: Session, proved: readonly HeldRole[]): void {
    if (proved.length === 0) return;
    const held = new Map(session.held.map((entry) => [entry.role, entry]));
    for (const entry of proved) {
      // The Resource Manager may keep the older answer, so the one that holds longer is the one to remember.
      if (entry.until >= (held.get(entry.role)?.until ?? 0)) held.set(entry.role, entry);
    }
    session.held = [...held.values()];
    session.devices = [...new Set([...session.devices, ...proved.map(({ device }) => device)])];
    session.expiresAt = Math.max(session.expiresAt, ...proved.map(({ until }) => until));
    this.changed.add(session);
  }

  /** A senior implies its juniors, so deactivating a junior takes the senior too. */
  deactivate(role: string): void {
    const kept = this.activated.filter((senior) => !this.site.roles.juniorsOf(senior).includes(role));
    if (kept.length === this.activated.length) throw new Refusal('role_not_active');
    this.#become(kept, () => 'role_deactivated');
  }

  /** Gives up a role that has too many people in it, and its seniors. Its juniors stay. */
  unseat(role: string): void {
    this.#become(
      this.#fallBack((other) => !this.site.roles.juniorsOf(other).includes(role)),
      () => 'policy_changed',
    );
  }

  /** Takes away what the sighting rules out, unless a later one has proved it again. Juniors stay. */
  seenAt(sighting: Sighting, others: readonly Sighting[], now: number): void {
    const here = this.assessAt(sighting.place, now);
    const since = others
      .filter((other) => isSurelyAfter(other, sighting))
      .map(({ place }) => this.assessAt(place, now));
    const standingOf = (claim: string) =>
      since.some((later) => later.standingOf(claim) === 'enabled') ? 'enabled' : here.standingOf(claim);
    this.withdraw(({ role, place }) => {
      const standing = standingOf(role);
      if (rulesOut(standing)) return standing;
      // Only a place around the last one leaves a doubt in the holder's favour: they need not have moved.
      if (standing === 'enabled' || this.site.places.covers(sighting.place, place)) return undefined;
      return standing === 'contested' ? 'role_conflict' : 'condition_ended';
    });
    const mayStay = (role: string) => !rulesOut(standingOf(role));
    if (!this.activated.every(mayStay)) this.#setActivated(this.#fallBack(mayStay));
  }

  /** Brings everything into line with a changed policy, or with the assignments that were just `removed`. */
  reconcile(now: number, removed: readonly string[]): void {
    const { roles, separation } = this.site;
    const authorised = roles.withJuniors(roles.withJuniors(this.assigned, 'activation'));
    const allowed = this.#fallBack((role) => authorised.has(role));
    const rivals = separation
      .conflicts('activation', roles.withJuniors(allowed))
      .flatMap((conflict) => conflict.roles);
    const kept = allowed.filter((role) => !roles.juniorsOf(role).some((junior) => rivals.includes(junior)));
    const unassigned = roles.withJuniors(removed, 'either');
    const reasonFor = (role: string) => (unassigned.has(role) ? 'assignment_removed' : 'policy_changed');
    this.#become(kept, reasonFor);
    for (const role of roles.withJuniors(kept)) {
      if (this.#isLimited(role) && !Object.hasOwn(this.activeSince, role))
        this.activeSince = { ...this.activeSince, [role]: now };
    }
    this.withdraw((held, session) => {
      if (held.place !== this.placeOf(held)) this.changed.add(session);
      held.place = this.placeOf(held);
      const assessment = this.assessAt(held.place, now);
      const until = assessment.lasting([held.role], held.until).get(held.role);
      // What hangs on company or route is reviewed when its time comes.
      const stands = until === held.until || (until !== undefined && assessment.evaluation.readsTrail);
      return stands || held.until <= now ? undefined : reasonFor(held.role);
    });
  }

  /** Takes away what no longer holds where it was proved, and says what to watch for the rest. */
  review(now: number): Pick<Person, 'watching' | 'reviewAt'> {
    const before = this.withdrawals.length;
    const assessments = new Map<string, Assessment>();
    this.withdraw(({ role, place }) => {
      const assessment = assessments.get(place) ?? this.assessAt(place, now);
      assessments.set(place, assessment);
      return ['undecided', 'condition_ended'].includes(assessment.standingOf(role))
        ? 'condition_ended'
        : undefined;
    });
    if (this.withdrawals.length > before) {
      this.#lapse();
      return this.review(now);
    }
    const open = [...assessments.values()]
      .map(({ evaluation }) => evaluation)
      .filter(({ readsTrail }) => readsTrail);
    if (open.length === 0) return { watching: null, reviewAt: null };
    const last = Math.max(...this.sessions.map(({ expiresAt }) => expiresAt));
    return {
      watching: [...new Set(open.flatMap(({ watched }) => [...watched]))].sort(),
      reviewAt: Math.min(
        last,
        ...open.flatMap((evaluation) => [evaluation.recountAt, evaluation.changeBy(last)]),
      ),
    };
  }

  assessAt(
    place: string,
    time: number,
    { activated, activeSince }: Omit<Activation, 'begun'> = this,
  ): Assessment {
    const subject = { id: this.id, assigned: this.assigned, activated, activeSince };
    return assess(this.site, subject, { ...this.surroundings, place, time });
  }

  /** A device that is given by a point stays where it is when the places are redrawn. */
  placeOf({ device, place }: HeldRole): string {
    return this.site.located.get(device) ?? place;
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

  #isLimited(role: string): boolean {
    const { maxActive, maxActivation } = this.site.roles.entryOf(templateOf(role)) ?? {};
    return (maxActive ?? maxActivation) !== undefined;
  }

  #become(activated: string[], reasonFor: (role: string) => EndReason): void {
    this.#setActivated(activated);
    const active = this.site.roles.withJuniors(activated);
    this.withdraw((held) => (active.has(held.role) || !isRole(held) ? undefined : reasonFor(held.role)));
  }

  /** A session stops keeping alive the role that it asked for, once that has been deactivated. */
  #setActivated(activated: string[]): void {
    this.activated = activated;
    const active = this.site.roles.withJuniors(activated);
    this.activeSince = Object.fromEntries(
      Object.entries(this.activeSince).filter(([role]) => active.has(role)),
    );
    for (const session of this.sessions) {
      if (session.requestedRole === null || activated.includes(session.requestedRole)) continue;
      session.requestedRole = null;
      this.changed.add(session);
    }
  }

  /** Replaces each activated role that may not stay with its most senior juniors that may. */
  #fallBack(mayStay: (role: string) => boolean): string[] {
    const { roles } = this.site;
    const heirsOf = (role: string) =>
      mayStay(role) ? role : roles.mostSenior(roles.juniorsOf(role).filter(mayStay));
    return [...new Set(this.activated.flatMap(heirsOf))];
  }

  /** An activation lapses with its last session. A junior that a session still holds takes its place. */
  #lapse(): void {
    const { roles } = this.site;
    const live = this.sessions.filter((session) => session.held.some(isRole));
    const held = new Set(live.flatMap((session) => session.held.filter(isRole).map(({ role }) => role)));
    const kept = this.activated.filter(
      (role) => held.has(role) || live.some((session) => session.requestedRole === role),
    );
    const covered = roles.withJuniors(kept);
    this.#setActivated([...kept, ...roles.mostSenior([...held].filter((role) => !covered.has(role)))]);
  }
}

import { randomUUID } from 'node:crypto';
import { Audit, Clock, Database, iso, type Transaction } from '@nearproof/platform';
import { unreachable } from '@nearproof/platform/link';
import { isAmong } from '@nearproof/policy';
import { BREAK_GLASS, Refusal, type LinkReply } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { eq } from 'drizzle-orm';
import { sessions, thisTransaction, type Session } from '../database/tables.js';
import { History } from '../history/history.js';
import { Link } from '../link/link.js';
import { Notices } from '../link/notices.js';
import { ResourceStore } from '../policy/resource-store.js';
import { Deadlines, promptTime } from './deadlines.js';
import { Endings } from './endings.js';
import { Refusals, type About } from './refusals.js';
import { failedProviso, groundsFrom, termOf } from './terms.js';

/** Longer than the Role Manager can take to answer. */
const PENDING_MS = 30_000;

export interface Request {
  envelope: string;
  jkt: string;
  resource: string;
  action: string;
  object?: string;
  breakGlass: boolean;
}

/** Opens sessions. */
@Injectable()
export class Requests {
  constructor(
    private readonly database: Database,
    private readonly resources: ResourceStore,
    private readonly link: Link,
    private readonly notices: Notices,
    private readonly refusals: Refusals,
    private readonly endings: Endings,
    private readonly deadlines: Deadlines,
    private readonly history: History,
    private readonly audit: Audit,
    private readonly clock: Clock,
  ) {}

  open({ envelope, jkt, resource, action, object, breakGlass }: Request): Promise<Session> {
    const { orm } = this.database;
    const id = randomUUID();
    const arrived = this.clock.now();
    const about: About = {
      session: id,
      resource,
      action,
      object,
      kind: breakGlass ? BREAK_GLASS : undefined,
    };
    return this.refusals.audited(about, async () => {
      const permission = (await this.resources.current(orm)).policy.permission(resource, action);
      // A bad envelope is refused first, so that a stranger cannot find out which resources exist.
      if (typeof permission === 'string')
        throw (await this.refusals.passOn({ envelope, jkt })) ?? new Refusal(permission);
      if (breakGlass && permission.breakGlassFor === undefined)
        throw (await this.refusals.passOn({ envelope, jkt })) ?? new Refusal('break_glass_not_allowed');
      if (permission.duties.needObject && object === undefined)
        throw (await this.refusals.passOn({ envelope, jkt })) ?? new Refusal('object_required');
      if (this.notices.lease.remainingMs === 0)
        throw (await this.refusals.passOn({ envelope, jkt })) ?? unreachable();

      // The row comes first: a notice may overtake the answer, and a crash must not leave a session unreported.
      const times = { startedAt: arrived, passwordAt: arrived, deadline: arrived + PENDING_MS };
      await orm.insert(sessions).values({ id, status: 'pending', jkt, resource, action, object, ...times });
      const answer = await this.link
        .call(breakGlass ? 'session.break-glass' : 'session.open', { envelope, jkt, session: id })
        .catch(async (error: unknown) => {
          if (error instanceof Refusal) await orm.delete(sessions).where(eq(sessions.id, id));
          throw error;
        });

      const session = await this.database
        .underRules((tx) => this.#grant(tx, id, answer, arrived, about))
        .catch(async (error: unknown) => {
          await this.endings.abandon(id);
          throw error;
        });
      this.deadlines.book(session);
      return session;
    });
  }

  async #grant(
    tx: Transaction,
    id: string,
    answer: LinkReply<'session.open'>,
    arrived: number,
    about: About,
  ): Promise<Session> {
    const [pending] = await tx.select().from(sessions).where(eq(sessions.id, id)).for('update');
    if (pending?.status !== 'pending') throw unreachable();
    const { resource, action, losses } = pending;
    const permission = (await this.resources.current(tx)).policy.permission(resource, action);
    if (typeof permission === 'string') throw new Refusal(permission);

    const now = this.clock.now();
    const grounds = groundsFrom(permission, answer, arrived, now);
    const roles = grounds.map(({ role }) => role).filter((role) => isAmong(role, permission.roles));
    const startedAt = Math.min(answer.proof.at + answer.proof.periodMs, now);
    const basis = { grounds, losses, startedAt };
    const term = termOf(permission, basis, now);
    if (!term) {
      const overtaken = losses.findLast((loss) => loss.roles.some((role) => roles.includes(role)));
      throw new Refusal(overtaken?.reason ?? 'not_permitted');
    }
    if (term.deadline <= now) {
      if (term.lapseReason !== 'condition_ended') throw new Refusal('proof_stale');
      about.failed = failedProviso(permission, basis, now);
      throw new Refusal('condition_not_met');
    }

    const granted = {
      status: 'live',
      subject: answer.subject,
      pseudonym: pending.object === null ? null : (answer.pseudonym ?? null),
      grounds,
      startedAt,
      ...term,
      promptAt: promptTime(permission, term),
    } as const;
    await this.history.admit(tx, permission, { ...pending, ...granted }, about);
    await tx
      .update(sessions)
      .set({ ...granted, changed: thisTransaction })
      .where(eq(sessions.id, id));
    const detail = {
      resource,
      action,
      object: about.object,
      roles,
      kind: answer.proof.kind,
      subject: answer.subject,
      deadline: iso(term.deadline),
    };
    await this.audit.record(tx, { type: 'granted', session: id, ...detail });
    return { ...pending, ...granted };
  }
}

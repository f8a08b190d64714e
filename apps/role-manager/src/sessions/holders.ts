import { isDeepStrictEqual } from 'node:util';
import { Audit, batchesOf, Clock, type AuditEvent, type Transaction } from '@nearproof/platform';
import { conditionOf, type Site } from '@nearproof/policy';
import type { EndReason } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { and, eq, gt, sql, type SQL } from 'drizzle-orm';
import { lockdowns, people, sessions, stirs } from '../database/tables.js';
import { holdingsOf, memberAt } from '../delegations/holdings.js';
import { Notices } from '../link/notices.js';
import { SiteStore } from '../policy/site-store.js';
import { Trail } from '../trail/trail.js';
import { Holder, type Session } from './holder.js';

/** Loads and stores holders. All that concerns one person happens one step at a time, under a lock on their row. */
@Injectable()
export class Holders {
  constructor(
    private readonly sites: SiteStore,
    private readonly notices: Notices,
    private readonly trail: Trail,
    private readonly audit: Audit,
    private readonly clock: Clock,
  ) {}

  async lock(tx: Transaction, id: string, known?: Site): Promise<Holder> {
    const [found] = await tx
      .select({
        person: people,
        holdings: holdingsOf(sql`people.id`),
        lockedDown: sql<string[]>`array(select place from ${lockdowns})`,
      })
      .from(people)
      .where(eq(people.id, id))
      .for('no key update');
    if (!found) throw new Error('A credential or a session names a person who does not exist.');
    const site = known ?? (await this.sites.current(tx)).policy;
    const live = await tx
      .select()
      .from(sessions)
      .where(and(eq(sessions.person, id), gt(sessions.expiresAt, this.clock.now())));
    const holder = new Holder(
      site,
      found.person,
      memberAt(this.clock.now(), id, found.holdings),
      live,
      this.clock.now(),
    );
    holder.lockedDown = found.lockedDown;
    await this.trail.surround(tx, holder, this.clock.now());
    return holder;
  }

  /** Stores the changes with their audit events and notices. */
  async save(tx: Transaction, holder: Holder): Promise<void> {
    const person = holder.id;
    await this.#savePerson(tx, holder);
    for (const batch of batchesOf([...holder.changed])) {
      await tx
        .insert(sessions)
        .values(batch)
        .onConflictDoUpdate({
          target: [sessions.resourceManager, sessions.id],
          set: {
            requestedRole: sql`excluded.requested_role`,
            held: sql`excluded.held`,
            losses: sql`excluded.losses`,
            devices: sql`excluded.devices`,
            stood: sql`excluded.stood`,
            expiresAt: sql`excluded.expires_at`,
          },
          setWhere: eq(sessions.person, person),
        });
    }
    for (const { resourceManager, id } of holder.ended) {
      await tx
        .delete(sessions)
        .where(and(eq(sessions.resourceManager, resourceManager), eq(sessions.id, id)));
    }
    await this.notices.post(tx, holder);
    await this.audit.record(tx, eventsOf(holder));
  }

  async #savePerson(tx: Transaction, holder: Holder): Promise<void> {
    const { person, stirred } = holder;
    const watch = holder.review(this.clock.now());
    const changes = { activated: holder.activated, activeSince: holder.activeSince, ...watch };
    if (!isDeepStrictEqual({ ...person, ...changes }, person))
      await tx.update(people).set(changes).where(eq(people.id, person.id));
    // Someone may be entering at this moment, unseen by this transaction and not seeing it.
    for (const room of watch.watching ?? []) if (!person.watching?.includes(room)) stirred.add(room);
    if (stirred.size > 0) await tx.insert(stirs).values([...stirred].map((room) => ({ room })));
  }

  /** Changes each person who has a session that matches. Resolves to how many sessions lost a role. */
  async changeEach(
    tx: Transaction,
    matching: SQL | undefined,
    change: (holder: Holder) => void,
  ): Promise<number> {
    const { policy: site } = await this.sites.current(tx);
    // Always locked in one order, so that two of these cannot deadlock.
    const concerned = await tx
      .selectDistinct({ id: sessions.person })
      .from(sessions)
      .where(matching)
      .orderBy(sessions.person);
    let affected = 0;
    for (const { id } of concerned) {
      const holder = await this.lock(tx, id, site);
      change(holder);
      await this.save(tx, holder);
      affected += new Set(holder.withdrawals.map(({ session }) => session)).size;
    }
    return affected;
  }

  /** Takes every role from the sessions that match. */
  async revoke(tx: Transaction, matching: SQL, reason: EndReason): Promise<number> {
    const found = await tx
      .select({ resourceManager: sessions.resourceManager, id: sessions.id })
      .from(sessions)
      .where(matching);
    const keyOf = (session: (typeof found)[number]) => `${session.resourceManager} ${session.id}`;
    const keys = new Set(found.map(keyOf));
    return this.changeEach(tx, matching, (holder) => {
      holder.withdraw((_held, session) => (keys.has(keyOf(session)) ? reason : undefined));
    });
  }
}

function eventsOf({ id: person, withdrawals, ended, sightedAt }: Holder): AuditEvent[] {
  const about = ({ id, resourceManager }: Session) => ({ session: id, person, resourceManager });
  const everHeld = ({ held, losses }: Session) =>
    [...losses.flatMap(({ roles }) => roles), ...held.map(({ role }) => role)].filter(
      (claim) => !conditionOf(claim),
    );
  return [
    ...withdrawals.map(({ session, place, ...loss }): AuditEvent => {
      return {
        type: 'roles_withdrawn',
        ...about(session),
        ...loss,
        place,
        seenAt: sightedAt === place ? undefined : sightedAt,
      };
    }),
    ...ended.map((session): AuditEvent => ({
      type: 'session_ended',
      ...about(session),
      place: session.stood.place,
      roles: everHeld(session),
    })),
  ];
}

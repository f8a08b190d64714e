import { Clock, type Transaction } from '@nearproof/platform';
import { activationEnd, templateOf, type Site } from '@nearproof/policy';
import { Injectable } from '@nestjs/common';
import { and, eq, exists, gt, ne, sql, type SQL } from 'drizzle-orm';
import { people, sessions } from '../database/tables.js';
import type { Activation, Holder } from './holder.js';
import { Holders } from './holders.js';

const SEATS_LOCK = 3;

const limitOf = ({ roles }: Site, role: string) => roles.entryOf(templateOf(role))?.maxActive;

/** Keeps each role within its `maxActive`. */
@Injectable()
export class Seats {
  constructor(
    private readonly holders: Holders,
    private readonly clock: Clock,
  ) {}

  /** Resolves to a role of the activation that has no seat left. The others stay reserved until the commit. */
  async firstFull(tx: Transaction, holder: Holder, { begun }: Activation): Promise<string | undefined> {
    const { site } = holder;
    // Always locked in one order, and after the person, so that two of these cannot deadlock.
    for (const role of begun.toSorted()) {
      const limit = limitOf(site, role);
      if (limit === undefined) continue;
      await tx.execute(sql`select pg_advisory_xact_lock(${SEATS_LOCK}, hashtext(${role}))`);
      const others = await this.#seated(
        tx,
        and(ne(people.id, holder.id), sql`${people.activeSince} ? ${role}`),
      );
      if (others.filter((other) => activationEnd(site, other, role) > this.clock.now()).length >= limit)
        return role;
    }
    return undefined;
  }

  /** After a limit is lowered, those who came last give way. Resolves to how many sessions lost a role. */
  async trim(tx: Transaction, site: Site): Promise<number> {
    const seated = await this.#seated(tx, sql`${people.activeSince} <> '{}'`);
    const seats = seated
      .flatMap((person) =>
        Object.entries(person.activeSince).map(([role, since]) => ({ person, role, since })),
      )
      .filter(({ person, role }) => activationEnd(site, person, role) > this.clock.now())
      .sort((a, b) => a.since - b.since);
    const taken = new Map<string, number>();
    let affected = 0;
    for (const { person, role } of seats) {
      taken.set(role, (taken.get(role) ?? 0) + 1);
      if ((taken.get(role) ?? 0) <= (limitOf(site, role) ?? Infinity)) continue;
      affected += await this.holders.changeEach(tx, eq(sessions.person, person.id), (holder) =>
        holder.unseat(role),
      );
    }
    return affected;
  }

  #seated(tx: Transaction, matching: SQL | undefined) {
    const live = and(eq(sessions.person, people.id), gt(sessions.expiresAt, this.clock.now()));
    return tx
      .select({ id: people.id, activeSince: people.activeSince })
      .from(people)
      .where(and(matching, exists(tx.select().from(sessions).where(live))))
      .orderBy(people.id);
  }
}

import { Audit, Clock, Database } from '@nearproof/platform';
import { NearproofError } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { eq, sql } from 'drizzle-orm';
import { lockdowns, sessions } from '../database/tables.js';
import { SiteStore } from '../policy/site-store.js';
import { Holders } from '../sessions/holders.js';

/** Places in which no proof admits anyone. */
@Injectable()
export class Lockdowns {
  constructor(
    private readonly database: Database,
    private readonly sites: SiteStore,
    private readonly holders: Holders,
    private readonly audit: Audit,
    private readonly clock: Clock,
  ) {}

  begin(by: string, place: string, note: string) {
    return this.database.changingRules(async (tx) => {
      const { places } = (await this.sites.current(tx)).policy;
      if (!places.has(place)) throw new NearproofError('not_found', `There is no place "${place}".`);
      await tx.insert(lockdowns).values({ place, by, note, since: this.clock.now() }).onConflictDoNothing();
      await this.audit.record(tx, { type: 'locked', place, note, by });
      const inside = places.ids
        .filter((id) => places.mayLieIn(place, id))
        .map((id) => JSON.stringify([{ place: id }]));
      // Saving a holder takes away whatever stands in a place that is locked down.
      const sessionsAffected = await this.holders.changeEach(
        tx,
        sql`${sessions.held} @> any(${sql.param(inside)}::jsonb[])`,
        () => undefined,
      );
      return { id: place, locked: true, sessionsAffected };
    });
  }

  lift(by: string, place: string, note?: string) {
    return this.database.changingRules(async (tx) => {
      const lifted = await tx.delete(lockdowns).where(eq(lockdowns.place, place));
      if (!lifted.rowCount) throw new NearproofError('not_found', `"${place}" is not locked down.`);
      await this.audit.record(tx, { type: 'unlocked', place, note, by });
      return { id: place, locked: false, sessionsAffected: 0 };
    });
  }
}

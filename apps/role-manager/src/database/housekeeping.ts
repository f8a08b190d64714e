import { Clock, Database, Jobs } from '@nearproof/platform';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { and, lt } from 'drizzle-orm';
import { Delegations } from '../delegations/delegations.js';
import { SiteStore } from '../policy/site-store.js';
import {
  attempts,
  invitations,
  sessions,
  sightings,
  signInLinks,
  signIns,
  spentEnvelopes,
  trail,
} from './tables.js';

const EVERY_MS = 60_000;

/** Deletes expired rows. Every reader checks the time itself, so this only saves space. */
@Injectable()
export class Housekeeping implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly sites: SiteStore,
    private readonly delegations: Delegations,
    private readonly jobs: Jobs,
    private readonly clock: Clock,
  ) {}

  async onModuleInit(): Promise<void> {
    await this.jobs.start('housekeeping', { run: () => this.#prune(), sweepEveryMs: EVERY_MS, work: true });
  }

  async #prune(): Promise<void> {
    await this.database.transaction((tx) => this.delegations.expire(tx));
    // The margin covers a replica whose clock is behind this one's.
    const before = this.clock.now() - EVERY_MS;
    for (const table of [invitations, sessions, sightings, signInLinks, signIns, spentEnvelopes]) {
      await this.database.orm.delete(table).where(lt(table.expiresAt, before));
    }
    await this.database.orm.delete(attempts).where(lt(attempts.expire, Date.now()));
    // A stop is kept for the policy that recorded it, and for today's if that looks further back.
    const { trailMs } = (await this.sites.current(this.database.orm)).policy;
    await this.database.orm
      .delete(trail)
      .where(and(lt(trail.expiresAt, before), lt(trail.seenAt, before - trailMs)));
  }
}

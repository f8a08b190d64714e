import { Audit, Caller, Clock, Database, POLICY_ROUTE } from '@nearproof/platform';
import { compileSite, differences } from '@nearproof/policy';
import { Body, Controller, Get, Put } from '@nestjs/common';
import { Holders } from '../sessions/holders.js';
import { DeclaredRows } from './declared-rows.js';
import { SiteStore } from './site-store.js';

@Controller(POLICY_ROUTE)
export class PolicyController {
  constructor(
    private readonly database: Database,
    private readonly sites: SiteStore,
    private readonly rows: DeclaredRows,
    private readonly holders: Holders,
    private readonly audit: Audit,
    private readonly clock: Clock,
  ) {}

  @Get()
  async current() {
    const { version, policy } = await this.sites.current(this.database.orm);
    return { version, policy };
  }

  /** All or nothing: the new version, its rows, and the notices for every session that it touches. */
  @Put()
  apply(@Caller() by: string, @Body() body: unknown) {
    const site = compileSite(body);
    return this.database.changingRules(async (tx) => {
      const now = this.clock.now();
      const { document: before } = (await this.sites.current(tx)).policy;
      const { version, changed } = await this.sites.replace(tx, site, now);
      if (!changed) return { version, changes: [], warnings: [], sessionsAffected: 0 };

      const { document: after } = site;
      const changes = [
        ...differences(
          'setting',
          { timezone: before.timezone, travel: before.travel },
          { timezone: after.timezone, travel: after.travel },
        ),
        ...differences('place', before.places, after.places),
        ...differences('schedule', before.schedules, after.schedules),
        ...differences('role', before.roles, after.roles),
        ...differences('rules of', { separation: before.separation }, { separation: after.separation }),
      ];
      await this.audit.record(tx, { type: 'policy_applied', version, by });
      const { unassigned, ...rows } = await this.rows.apply(tx, by, site);
      const reconciled = await this.holders.changeEach(tx, undefined, (holder) =>
        holder.reconcile(now, unassigned.get(holder.id) ?? []),
      );
      return {
        ...rows,
        version,
        changes: [...changes, ...rows.changes],
        sessionsAffected: rows.sessionsAffected + reconciled,
      };
    });
  }
}

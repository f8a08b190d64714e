import { Audit, Caller, Clock, Database, POLICY_ROUTE } from '@nearproof/platform';
import { compileResources, differences } from '@nearproof/policy';
import { Body, Controller, Get, Put } from '@nestjs/common';
import { eq } from 'drizzle-orm';
import { sessions } from '../database/tables.js';
import { Endings } from '../sessions/endings.js';
import { standsUnder } from '../sessions/terms.js';
import { ResourceStore } from './resource-store.js';

@Controller(POLICY_ROUTE)
export class PolicyController {
  constructor(
    private readonly database: Database,
    private readonly resources: ResourceStore,
    private readonly endings: Endings,
    private readonly audit: Audit,
    private readonly clock: Clock,
  ) {}

  @Get()
  async current() {
    const { version, policy } = await this.resources.current(this.database.orm);
    return { version, policy };
  }

  /** Ends each session that the new policy would not have allowed to last until its deadline. */
  @Put()
  apply(@Caller() by: string, @Body() body: unknown) {
    const policy = compileResources(body);
    return this.database.changingRules(async (tx) => {
      const { policy: before } = await this.resources.current(tx);
      const { version, changed } = await this.resources.replace(tx, policy, this.clock.now());
      if (!changed) return { version, changes: [], warnings: [], sessionsAffected: 0 };

      await this.audit.record(tx, { type: 'policy_applied', version, by });
      const live = await tx
        .select()
        .from(sessions)
        .where(eq(sessions.status, 'live'))
        .orderBy(sessions.id)
        .for('update');
      const fallen = live.filter((session) => !standsUnder(policy, session));
      await this.endings.end(
        tx,
        fallen.map((session) => ({ session, reason: 'policy_changed' })),
      );
      const changes = differences('resource', before.document.resources, policy.document.resources);
      return { version, changes, warnings: [], sessionsAffected: fallen.length };
    });
  }
}

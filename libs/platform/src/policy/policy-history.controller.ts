import { differences } from '@nearproof/policy';
import { NearproofError } from '@nearproof/protocol';
import { Controller, Get } from '@nestjs/common';
import { between, desc, sql } from 'drizzle-orm';
import { z } from 'zod';
import { iso } from '../database/columns.js';
import { Database } from '../database/database.js';
import { auditEvents, policies } from '../database/tables.js';
import { Needs } from '../http/access.js';
import { Summary } from '../http/contract.js';
import { PathInput } from '../http/input.js';

const versionNumber = z
  .string()
  .regex(/^\d{1,9}$/, 'must be a whole number')
  .transform(Number);

/** Every policy that this manager has had. */
@Needs('auditor', 'administrator')
@Controller('v1/admin/policy/versions')
export class PolicyHistoryController {
  constructor(private readonly database: Database) {}

  /** Oldest first. `sameAs` is the first version with the same document, which marks a roll-back. */
  @Get()
  @Summary('List the versions of the policy, oldest first')
  async list() {
    const rows = await this.database.orm
      .select({
        version: policies.version,
        appliedAt: policies.appliedAt,
        by: sql<string | null>`${auditEvents.detail} ->> 'by'`,
        first: sql<number>`min(${policies.version}) over (partition by sha256(convert_to(${policies.document}::text, 'utf8')))`,
      })
      .from(policies)
      .leftJoin(
        auditEvents,
        sql`${auditEvents.type} = 'policy_applied' and ${auditEvents.detail} -> 'version' = to_jsonb(${policies.version})`,
      )
      .orderBy(policies.version);
    return rows.map(({ version, appliedAt, by, first }) => {
      return { version, appliedAt: iso(appliedAt), by, sameAs: first === version ? null : first };
    });
  }

  @Get(':version')
  @Summary('Get one version of the policy, and what it changed')
  async show(@PathInput('version', versionNumber) version: z.infer<typeof versionNumber>) {
    const [row, before] = await this.database.orm
      .select()
      .from(policies)
      .where(between(policies.version, version - 1, version))
      .orderBy(desc(policies.version));
    if (row?.version !== version)
      throw new NearproofError('not_found', `There is no version ${version} of this policy.`);
    return {
      version,
      policy: row.document,
      changes: differences(before?.document ?? {}, row.document as object),
    };
  }
}

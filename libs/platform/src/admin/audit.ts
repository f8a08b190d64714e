import { Injectable } from '@nestjs/common';
import { and, asc, eq, sql } from 'drizzle-orm';
import { Clock } from '../core/index.js';
import { iso } from '../database/columns.js';
import { batchesOf, Database, type Queries } from '../database/database.js';
import { auditEvents } from '../database/tables.js';
import type { AuditType } from './audit-types.js';

export interface AuditEvent {
  type: AuditType;
  /** When it took effect, if that was before now. */
  at?: number;
  session?: string;
  reason?: string;
  [detail: string]: unknown;
}

export interface AuditQuery {
  type?: string;
  session?: string;
  /** The id of the last event of the page before. */
  after?: number;
  limit: number;
}

/** This manager's own trail. */
@Injectable()
export class Audit {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** Pass the transaction that makes the change, so that both commit or neither does. */
  async record(queries: Queries, events: AuditEvent | readonly AuditEvent[]): Promise<void> {
    const now = this.clock.now();
    const rows = [events].flat().map(({ type, at = now, session, reason, ...detail }) => {
      return { type, at, session, reason, detail };
    });
    for (const batch of batchesOf(rows)) await queries.insert(auditEvents).values(batch);
  }

  /** Oldest first. */
  async list({ type, session, after, limit }: AuditQuery) {
    const rows = await this.database.orm
      .select()
      .from(auditEvents)
      .where(
        and(
          type === undefined ? undefined : eq(auditEvents.type, type),
          session === undefined ? undefined : eq(auditEvents.session, session),
          after === undefined
            ? undefined
            : sql`(at, id) > (select at, id from ${auditEvents} where id = ${after})`,
        ),
      )
      .orderBy(asc(auditEvents.at), asc(auditEvents.id))
      .limit(limit);
    return rows.map(({ detail, ...event }) => ({ ...event, at: iso(event.at), ...detail }));
  }
}

import { name, NearproofError, personId, roleName, sessionId, text } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { and, asc, desc, eq, gte, lt, or, sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { Clock } from '../core/index.js';
import { iso } from '../database/columns.js';
import { batchesOf, Database, type Queries } from '../database/database.js';
import { auditEvents } from '../database/tables.js';
import { AUDIT_TYPES, type AuditType } from './audit-types.js';

export interface AuditEvent {
  type: AuditType;
  /** When it took effect, if that was before now. */
  at?: number;
  session?: string;
  reason?: string;
  [detail: string]: unknown;
}

const moment = z
  .union(
    [z.iso.datetime({ offset: true }), z.iso.datetime({ offset: true, precision: -1 })],
    'must be a date and time with its offset, such as 2027-03-05T22:30:00Z',
  )
  .optional();

export const auditQuery = z.strictObject({
  type: z.enum(AUDIT_TYPES).optional(),
  session: sessionId.optional(),
  reason: name.optional(),
  person: personId.optional(),
  place: text.optional(),
  role: roleName.optional(),
  resource: name.optional(),
  since: moment,
  until: moment,
  order: z.enum(['oldest', 'newest']).default('oldest'),
  after: z.coerce.number().int().min(0).optional().describe('The id of the last event of the page before.'),
  limit: z.coerce.number().int().min(1).max(1000).default(1000),
});

const given = <Value>(value: Value | undefined, condition: (value: Value) => SQL | undefined) =>
  value === undefined ? undefined : condition(value);

const has = (detail: object) => sql`${auditEvents.detail} @> ${JSON.stringify(detail)}::jsonb`;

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

  async list(query: z.infer<typeof auditQuery>) {
    const [direction, beyond] = query.order === 'oldest' ? [asc, sql`>`] : [desc, sql`<`];
    const rows = await this.database.orm
      .select()
      .from(auditEvents)
      .where(
        and(
          ...(['type', 'session', 'reason'] as const).map((key) =>
            given(query[key], (value) => eq(auditEvents[key], value)),
          ),
          ...(['person', 'place', 'resource'] as const).map((key) =>
            given(query[key], (value) => has({ [key]: value })),
          ),
          given(query.role, (role) => or(has({ role }), has({ roles: [role] }))),
          given(query.since, (time) => gte(auditEvents.at, Date.parse(time))),
          given(query.until, (time) => lt(auditEvents.at, Date.parse(time))),
          given(
            query.after,
            (id) => sql`(at, id) ${beyond} ((select at from ${auditEvents} where id = ${id}), ${id})`,
          ),
        ),
      )
      .orderBy(direction(auditEvents.at), direction(auditEvents.id))
      .limit(query.limit);
    // An empty page would read as the end of the trail.
    if (
      rows.length === 0 &&
      query.after !== undefined &&
      !(await this.database.orm.$count(auditEvents, eq(auditEvents.id, query.after)))
    )
      throw new NearproofError(
        'not_found',
        `after: there is no event ${query.after}. It may have been pruned just now.`,
      );
    return rows.map(({ id, at, type, session, reason, detail }) => {
      const own = { id, at: iso(at), type, session, reason };
      // These come first, and no detail can stand in for one.
      return Object.assign({ ...own }, detail, own);
    });
  }
}

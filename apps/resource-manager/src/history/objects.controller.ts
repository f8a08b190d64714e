import { Audit, Caller, Database, Input, iso, Needs, PathInput, Summary } from '@nearproof/platform';
import { name, NearproofError, objectName, text } from '@nearproof/protocol';
import { Controller, Get, HttpCode, Post } from '@nestjs/common';
import { and, eq, isNotNull } from 'drizzle-orm';
import { z } from 'zod';
import { sessions } from '../database/tables.js';
import { Endings } from '../sessions/endings.js';
import { keyOf } from './object-key.js';
import { acts } from './tables.js';

const forgetting = z.strictObject({ note: text, resource: name.optional() });

@Controller('v1/admin/objects')
export class ObjectsController {
  constructor(
    private readonly database: Database,
    private readonly endings: Endings,
    private readonly audit: Audit,
  ) {}

  /** Who it was is found as for any session: by unmasking it at the Role Manager. */
  @Needs('auditor', 'administrator')
  @Get(':object/acts')
  @Summary('List the acts that are remembered of an object, oldest first')
  async list(@PathInput('object', objectName) object: string) {
    const rows = await this.database.orm
      .select()
      .from(acts)
      .where(eq(acts.objectKey, keyOf(object)))
      .orderBy(acts.at, acts.role);
    return rows.map(({ at, resource, action, role, session }) => ({
      at: iso(at),
      resource,
      action,
      role,
      session,
    }));
  }

  /** Its live sessions end, because they would otherwise go on with no record. */
  @Post(':object/forget')
  @HttpCode(200)
  @Summary('Forget who has acted on an object, and end its sessions')
  forget(
    @Caller() by: string,
    @PathInput('object', objectName) object: string,
    @Input(forgetting) { note, resource }: z.infer<typeof forgetting>,
  ) {
    const key = keyOf(object);
    const isOfResource = (table: typeof acts | typeof sessions) =>
      resource === undefined ? undefined : eq(table.resource, resource);
    return this.database.changingRules(async (tx) => {
      const { rowCount } = await tx.delete(acts).where(and(eq(acts.objectKey, key), isOfResource(acts)));
      if (!rowCount) throw new NearproofError('not_found', `No act on "${object}" is remembered.`);
      const live = await tx
        .select()
        .from(sessions)
        .where(and(eq(sessions.status, 'live'), isNotNull(sessions.object), isOfResource(sessions)))
        .orderBy(sessions.id)
        .for('update');
      const ending = live.filter((session) => keyOf(session.object ?? '') === key);
      await this.endings.end(
        tx,
        ending.map((session) => ({ session, reason: 'revoked_by_staff', detail: { by, note } })),
      );
      await this.audit.record(tx, { type: 'object_forgotten', object, resource, acts: rowCount, by, note });
      return { acts: rowCount, sessionsAffected: ending.length };
    });
  }
}

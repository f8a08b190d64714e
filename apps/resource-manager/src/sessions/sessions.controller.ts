import {
  Caller,
  Clock,
  Database,
  Input,
  iso,
  Needs,
  PathInput,
  QueryInput,
  Summary,
} from '@nearproof/platform';
import { name, sessionId, text } from '@nearproof/protocol';
import { Controller, Get, HttpCode, Post } from '@nestjs/common';
import { and, desc, eq, gt } from 'drizzle-orm';
import { z } from 'zod';
import { sessions } from '../database/tables.js';
import { Followers } from '../feed/followers.js';
import { EndReports } from '../link/end-reports.js';
import { Notices } from '../link/notices.js';
import { Endings } from './endings.js';

const revocation = z.strictObject({ note: text.optional() }).prefault({});

const listing = z.strictObject({
  resource: name.optional(),
  limit: z.coerce.number().int().min(1).max(1_000_000).default(1_000_000),
});

@Needs('operator')
@Controller('v1/admin')
export class SessionsController {
  constructor(
    private readonly database: Database,
    private readonly endings: Endings,
    private readonly notices: Notices,
    private readonly reports: EndReports,
    private readonly followers: Followers,
    private readonly clock: Clock,
  ) {}

  @Needs('viewer')
  @Get('sessions')
  @Summary('List live sessions, newest first')
  async live(@QueryInput(listing) query: z.infer<typeof listing>) {
    const isLive = and(eq(sessions.status, 'live'), gt(sessions.deadline, this.clock.now()));
    const rows = await this.database.orm
      .select()
      .from(sessions)
      .where(and(isLive, query.resource === undefined ? undefined : eq(sessions.resource, query.resource)))
      .orderBy(desc(sessions.startedAt))
      .limit(query.limit);
    return rows.map(({ id, resource, action, subject, startedAt, deadline }) => {
      return { session: id, resource, action, subject, startedAt: iso(startedAt), deadline: iso(deadline) };
    });
  }

  @Post('sessions/:id/revoke')
  @HttpCode(200)
  @Summary('Revoke a session')
  revoke(
    @Caller() by: string,
    @PathInput('id', sessionId) id: string,
    @Input(revocation) body: z.infer<typeof revocation>,
  ) {
    return this.endings.endOne(eq(sessions.id, id), 'revoked_by_staff', { by, ...body });
  }

  /** Returns once every revocation made so far, at either manager, is in force at every guard of this one. */
  @Needs('operator', 'administrator')
  @Post('settle')
  @HttpCode(200)
  @Summary('Wait until every guard enforces every revocation so far')
  async settle() {
    await this.notices.catchUp();
    await Promise.all([this.reports.flush(), this.followers.caughtUp()]);
    return {};
  }
}

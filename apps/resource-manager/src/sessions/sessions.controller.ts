import { Caller, Clock, Database, Input, iso, PathInput, Summary } from '@nearproof/platform';
import { sessionId, text } from '@nearproof/protocol';
import { Controller, Get, HttpCode, Post } from '@nestjs/common';
import { and, eq, gt } from 'drizzle-orm';
import { z } from 'zod';
import { sessions } from '../database/tables.js';
import { Followers } from '../feed/followers.js';
import { EndReports } from '../link/end-reports.js';
import { Notices } from '../link/notices.js';
import { Endings } from './endings.js';

const revocation = z.strictObject({ note: text.optional() }).prefault({});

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

  @Get('sessions')
  @Summary('List live sessions')
  async live() {
    const isLive = and(eq(sessions.status, 'live'), gt(sessions.deadline, this.clock.now()));
    const rows = await this.database.orm.select().from(sessions).where(isLive).orderBy(sessions.startedAt);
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
  @Post('settle')
  @HttpCode(200)
  @Summary('Wait until every guard enforces every revocation so far')
  async settle() {
    await this.notices.catchUp();
    await Promise.all([this.reports.flush(), this.followers.caughtUp()]);
    return {};
  }
}

import { Caller, Clock, Database, Input, iso, isoTime, Needs, Summary } from '@nearproof/platform';
import { conditionOf } from '@nearproof/policy';
import { name, sessionId, text, type Occupancy, type SessionPlace } from '@nearproof/protocol';
import { Controller, Get, HttpCode, Post } from '@nestjs/common';
import { and, inArray, sql } from 'drizzle-orm';
import { z } from 'zod';
import { lockdowns, resourceManagers, sessions } from '../database/tables.js';
import { SiteStore } from '../policy/site-store.js';
import { PHONE_ONLY } from '../presence/presence.js';
import { Attendance, type AttendanceRequest } from './attendance.js';
import { planOf } from './site-plan.js';

const sessionList = z.strictObject({ sessions: z.array(sessionId).max(1000) });
const attendanceRequest = z.strictObject({
  place: name,
  since: isoTime,
  until: isoTime.optional(),
  note: text,
});

/** What staff see of the site. Only an attendance list names anyone, and it names no session. */
@Needs('viewer')
@Controller('v1/admin')
export class OverviewController {
  constructor(
    private readonly database: Database,
    private readonly sites: SiteStore,
    private readonly attendance: Attendance,
    private readonly clock: Clock,
  ) {}

  @Get('site')
  @Summary('Get the places with their outlines, and the roles')
  async site() {
    const { version, policy } = await this.sites.current(this.database.orm);
    return planOf(version, policy);
  }

  @Get('occupancy')
  @Summary('Count the people in each place, and list the places that are locked down')
  async occupancy(): Promise<Occupancy> {
    const { orm } = this.database;
    const now = iso(this.clock.now());
    const { rows } = await orm.execute<{ place: string; people: number }>(sql`
      select place, count(*)::int as people from (
        select distinct on (person) place from (
          select person, place, latest, first_seen from sightings where expires_at > ${now} and proof_hash not like ${`${PHONE_ONLY}%`}
          union all
          select person, held -> 0 ->> 'place', null, null from sessions where expires_at > ${now} and held <> '[]') as known
        order by person, latest desc nulls last, first_seen desc) as newest
      group by place`);
    const locked = await orm.select().from(lockdowns).orderBy(lockdowns.since);
    return {
      people: Object.fromEntries(rows.map(({ place, people }) => [place, people])),
      lockdowns: locked.map((row) => ({ ...row, since: iso(row.since) })),
    };
  }

  @Post('sessions/places')
  @HttpCode(200)
  @Summary('Say where each of these live sessions stands')
  async sessionPlaces(@Input(sessionList) body: z.infer<typeof sessionList>): Promise<SessionPlace[]> {
    const { orm } = this.database;
    // Naming every Resource Manager lets the primary key be used.
    const anyManager = inArray(
      sessions.resourceManager,
      orm.select({ id: resourceManagers.id }).from(resourceManagers),
    );
    const rows = await orm
      .select()
      .from(sessions)
      .where(and(anyManager, inArray(sessions.id, body.sessions)));
    return rows.map(({ id, resourceManager, held, stood }) => ({
      session: id,
      resourceManager,
      place: held[0]?.place ?? stood.place,
      roles: held.map(({ role }) => role).filter((claim) => !conditionOf(claim)),
    }));
  }

  @Needs('auditor', 'operator')
  @Post('attendance')
  @HttpCode(200)
  @Summary('List who proved a place during a period, and who has not been seen to leave')
  listAttendance(@Caller() by: string, @Input(attendanceRequest) body: AttendanceRequest) {
    return this.attendance.list(by, body);
  }
}

import { AuthenticatedBy, Caller, Database, Input, Summary, Wakeups } from '@nearproof/platform';
import {
  releaseRequest,
  RESOURCE_MANAGER_PATHS,
  watchRequest,
  watchResponse,
  type WatchRequest,
  type WatchResponse,
} from '@nearproof/protocol';
import { Controller, HttpCode, Post, Res } from '@nestjs/common';
import { and, eq, inArray } from 'drizzle-orm';
import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import { sessions } from '../database/tables.js';
import { DpopKeys } from '../tickets/dpop-keys.js';
import { Endings, phoneTopic } from './endings.js';

/** Shorter than the idle limit of common proxies. */
const HOLD_MS = 20_000;

/** A session's own phone is whoever holds its DPoP key. */
@AuthenticatedBy(DpopKeys)
@Controller()
export class PhoneController {
  constructor(
    private readonly database: Database,
    private readonly endings: Endings,
    private readonly wakeups: Wakeups,
  ) {}

  @Post(RESOURCE_MANAGER_PATHS.release)
  @HttpCode(200)
  @Summary('End one’s own session')
  release(@Caller() jkt: string, @Input(releaseRequest) { session }: z.infer<typeof releaseRequest>) {
    return this.endings.endOne(and(eq(sessions.id, session), eq(sessions.jkt, jkt)), 'released');
  }

  /** A long poll that reports state, not events, so a phone that was away misses nothing. */
  @Post(RESOURCE_MANAGER_PATHS.watch)
  @HttpCode(200)
  @Summary('Wait for one’s sessions to end or to need confirming', { returns: watchResponse })
  watch(
    @Caller() jkt: string,
    @Input(watchRequest) request: WatchRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ) {
    const gone = new AbortController();
    reply.raw.once('close', () => gone.abort());
    return this.wakeups.longPoll(
      { topic: phoneTopic(jkt), holdMs: HOLD_MS, signal: gone.signal },
      () => this.#news(jkt, request),
      ({ ended, prompts }) => ended.length + prompts.length > 0,
    );
  }

  async #news(jkt: string, request: WatchRequest): Promise<WatchResponse> {
    const named = inArray(
      sessions.id,
      request.sessions.map(({ session }) => session),
    );
    const rows = await this.database.orm
      .select()
      .from(sessions)
      .where(and(named, eq(sessions.jkt, jkt)));
    const news: WatchResponse = { ended: [], prompts: [] };
    for (const { session, prompted } of request.sessions) {
      const row = rows.find(({ id }) => id === session);
      if (row?.status !== 'live') news.ended.push({ session, reason: row?.endReason ?? 'unknown_session' });
      else if (row.prompted && row.deadline !== prompted)
        news.prompts.push({ session, deadline: row.deadline });
    }
    return news;
  }
}

import { AuthenticatedBy, Caller } from '@nearproof/platform';
import { parse, Refusal, text } from '@nearproof/protocol';
import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  HttpException,
  Patch,
  Post,
  Put,
  Query,
  Res,
} from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { SIGNAL_PATHS, VERIFICATION_INTERVAL_S } from './metadata.js';
import { pollRequest, Polls } from './polls.js';
import { Receivers } from './receivers.js';
import { Streams } from './streams.js';
import { STREAM_STATUSES, type Receiver } from './tables.js';

// None is strict, because the framework lets a receiver send members that we do not know.
export const streamQuery = z.object({ stream_id: z.string().optional() });
export const statusQuery = z.object({ stream_id: z.string() });
export const statusChange = statusQuery.extend({ status: z.enum(STREAM_STATUSES), reason: text.optional() });
export const verificationRequest = statusQuery.extend({ state: text.or(z.literal('')).optional() });

/** A receiver that chose its own address could aim this server at anything that it can reach. */
const administratorsOnly = () =>
  new Refusal('not_permitted', 'Only an administrator creates, changes or deletes a stream.');

@AuthenticatedBy(Receivers)
@Controller()
export class StreamController {
  constructor(
    private readonly streams: Streams,
    private readonly polls: Polls,
  ) {}

  @Get(SIGNAL_PATHS.stream)
  configuration(@Caller() receiver: Receiver, @Query() query: unknown) {
    return this.streams.configuration(receiver, parse(streamQuery, query).stream_id);
  }

  @Post(SIGNAL_PATHS.stream)
  create(): never {
    throw administratorsOnly();
  }

  @Patch(SIGNAL_PATHS.stream)
  update(): never {
    throw administratorsOnly();
  }

  @Put(SIGNAL_PATHS.stream)
  replace(): never {
    throw administratorsOnly();
  }

  @Delete(SIGNAL_PATHS.stream)
  remove(): never {
    throw administratorsOnly();
  }

  @Get(SIGNAL_PATHS.status)
  status(@Caller() receiver: Receiver, @Query() query: unknown) {
    return this.streams.status(receiver, parse(statusQuery, query).stream_id);
  }

  @Post(SIGNAL_PATHS.status)
  @HttpCode(200)
  setStatus(@Caller() receiver: Receiver, @Body() body: unknown) {
    const { stream_id: stream, status, reason } = parse(statusChange, body);
    return this.streams.setStatus(receiver, stream, status, reason);
  }

  @Post(SIGNAL_PATHS.verification)
  @HttpCode(204)
  async verify(@Caller() receiver: Receiver, @Body() body: unknown): Promise<void> {
    const { stream_id: stream, state } = parse(verificationRequest, body);
    if (!(await this.streams.verify(receiver, stream, state)))
      throw new HttpException(`Ask for verification at most once in ${VERIFICATION_INTERVAL_S} s.`, 429);
  }

  @Post(SIGNAL_PATHS.poll)
  @HttpCode(200)
  poll(@Caller() receiver: Receiver, @Body() body: unknown, @Res({ passthrough: true }) reply: FastifyReply) {
    const gone = new AbortController();
    reply.raw.once('close', () => gone.abort());
    return this.polls.poll(receiver, parse(pollRequest, body), gone.signal);
  }
}

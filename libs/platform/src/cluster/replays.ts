import { Inject, Injectable } from '@nestjs/common';
import { Clock } from '../core/index.js';
import { Redis } from './redis.js';

/** The first key says since when this memory has been whole. It is made again if Redis is emptied. */
const SPEND = `
  redis.call('set', KEYS[1], ARGV[1], 'nx')
  if tonumber(ARGV[2]) < tonumber(redis.call('get', KEYS[1])) then return 'forgotten' end
  return redis.call('set', KEYS[2], '', 'nx', 'px', ARGV[3]) and 'fresh' or 'used'`;

export type Freshness = 'fresh' | 'used' | 'forgotten' | 'unknown';

const wholeSecond = (ms: number) => Math.floor(ms / 1000) * 1000;

/** What any replica has seen of values that may be used once. With no Redis there is only each process's own memory. */
@Injectable()
export class Replays {
  constructor(
    @Inject(Redis) private readonly redis: Redis | null,
    private readonly clock: Clock,
  ) {}

  async spend(id: string, issuedAt: number, keepMs: number): Promise<Freshness> {
    const { redis } = this;
    if (!redis) return 'fresh';
    // Redis may have come back with an old copy of its data.
    if (issuedAt < wholeSecond(redis.connectedAt)) return 'forgotten';
    const keys = [`{${redis.prefix}}:seen-since`, `{${redis.prefix}}:seen:${id}`];
    const values = [wholeSecond(this.clock.now()), issuedAt, keepMs].map(String);
    const answer = await redis.ask((client) => client.eval(SPEND, { keys, arguments: values }));
    return (answer as Freshness | undefined) ?? 'unknown';
  }
}

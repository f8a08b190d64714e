import { messageOf, NearproofError, withTimeout } from '@nearproof/protocol';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { createClient, RedisClientType } from 'redis';
import { Clock, Log, newToken, type ManagerSettings } from '../core/index.js';
import { Vault } from '../database/vault.js';

export type RedisClient = RedisClientType;

const RECONNECT_MS = 250;
const CONNECT_TIMEOUT_MS = 5000;
const ANSWER_TIMEOUT_MS = 250;

/** The Redis that a manager's replicas share. It holds nothing whose loss could restore access. */
@Injectable()
export class Redis implements OnApplicationShutdown {
  /** Resolves to undefined without `REDIS_URL`. */
  static provider = (settings: ManagerSettings) => ({
    provide: Redis,
    inject: [Vault, Clock, Log],
    useFactory: async (vault: Vault, clock: Clock, log: Log) => {
      if (!settings.REDIS_URL) return null;
      // Named after the database, so that any number of managers can share one server.
      const prefix = await vault.obtain('redis-prefix', () => newToken('nearproof').slice(0, 22));
      const redis = new Redis((await import('redis')).createClient, settings, prefix, log);
      redis.client = await redis.connect('fail');
      redis.connectedAt = clock.now();
      redis.client.on('ready', () => (redis.connectedAt = clock.now()));
      return redis;
    },
  });

  /** Its commands fail at once while Redis is away. */
  client!: RedisClient;
  /** Whatever was stored before this may have been lost. */
  connectedAt = 0;
  readonly #open: RedisClient[] = [];
  #isDown = false;
  #isSlow = false;

  private constructor(
    private readonly create: typeof createClient,
    private readonly settings: ManagerSettings,
    readonly prefix: string,
    private readonly log: Log,
  ) {}

  get isUp(): boolean {
    return this.client.isReady && !this.#isSlow;
  }

  /** A connection that comes back by itself, once it has worked. */
  async connect(whileAway: 'fail' | 'wait'): Promise<RedisClient> {
    const { REDIS_URL: url = '', NEARPROOF_REDIS_CA: ca } = this.settings;
    let hasWorked = false;
    const common = { connectTimeout: CONNECT_TIMEOUT_MS, reconnectStrategy: () => hasWorked && RECONNECT_MS };
    const socket = url.startsWith('rediss:') ? { ...common, tls: true as const, ca } : common;
    const client: RedisClient = this.create({ url, socket, disableOfflineQueue: whileAway === 'fail' });
    client
      .on('error', (error: unknown) => {
        if (hasWorked && !this.#isDown) this.log.warn('Redis is out of reach; going on without it', error);
        this.#isDown = true;
      })
      .on('ready', () => {
        if (this.#isDown) this.log.info('In touch with Redis again');
        this.#isDown = false;
      });
    this.#open.push(client);
    try {
      await withTimeout(
        client.connect().then(() => client.ping()),
        CONNECT_TIMEOUT_MS,
        'no answer in time',
      );
    } catch (error) {
      this.onApplicationShutdown();
      throw new NearproofError('unavailable', `REDIS_URL cannot be used: ${messageOf(error)}`);
    }
    hasWorked = true;
    return client;
  }

  /** Resolves to undefined if Redis is away or slow. While one command is overdue, no other is sent. */
  async ask<Answer>(command: (client: RedisClient) => Promise<Answer>): Promise<Answer | undefined> {
    if (!this.isUp) return undefined;
    const asked = command(this.client).catch(() => undefined);
    return withTimeout(asked, ANSWER_TIMEOUT_MS, 'Redis is slow.').catch(() => {
      this.#isSlow = true;
      void asked.then(() => (this.#isSlow = false));
      return undefined;
    });
  }

  onApplicationShutdown(): void {
    for (const client of this.#open) if (client.isOpen) client.destroy();
  }
}

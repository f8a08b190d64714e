import { EventEmitter } from 'node:events';
import { pause } from '@nearproof/protocol';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { sql } from 'drizzle-orm';
import pg from 'pg';
import { Log } from '../core/log.js';
import { Database, type Queries } from './database.js';

const CHANNEL = 'nearproof';
const EVERYONE = Symbol('everyone');
const RECONNECT_MS = 500;

/** Wakes long polls, on every replica, when a transaction commits. A lost wake-up costs only time. */
@Injectable()
export class Wakeups implements OnModuleInit, OnModuleDestroy {
  readonly #topics = new EventEmitter().setMaxListeners(0);
  readonly #closing = new AbortController();
  #client?: pg.Client;

  constructor(
    private readonly database: Database,
    private readonly log: Log,
  ) {}

  async onModuleInit(): Promise<void> {
    await this.#listen();
  }

  async onModuleDestroy(): Promise<void> {
    this.#closing.abort();
    this.#topics.emit(EVERYONE);
    await this.#client?.end();
  }

  async wake(queries: Queries, topics: Iterable<string>): Promise<void> {
    const distinct = sql.param([...new Set(topics)]);
    await queries.execute(sql`select pg_notify(${CHANNEL}, topic) from unnest(${distinct}::text[]) as topic`);
  }

  /** Reads once. If that brings no news, waits for `topic` or for `holdMs` and reads again. */
  async longPoll<Value>(
    { topic, holdMs, signal }: { topic: string; holdMs: number; signal?: AbortSignal },
    read: () => Promise<Value>,
    isNews: (value: Value) => boolean,
  ): Promise<Value> {
    const woken = new AbortController();
    const wake = () => woken.abort();
    this.#topics.on(`topic:${topic}`, wake).on(EVERYONE, wake);
    signal?.addEventListener('abort', wake);
    try {
      const first = await read();
      if (holdMs === 0 || isNews(first) || this.#isClosing()) return first;
      await pause(holdMs, woken.signal);
      return signal?.aborted ? first : await read();
    } finally {
      this.#topics.off(`topic:${topic}`, wake).off(EVERYONE, wake);
    }
  }

  #isClosing(): boolean {
    return this.#closing.signal.aborted;
  }

  async #listen(): Promise<void> {
    const client = new pg.Client({ connectionString: this.database.url, keepAlive: true });
    this.#client = client;
    client.on('notification', ({ payload = '' }) => this.#topics.emit(`topic:${payload}`));
    client.on('error', (error) => this.log.warn('The connection for wake-ups was lost', error));
    client.once('end', () => void this.#reconnect());
    await client.connect();
    await client.query(`listen ${CHANNEL}`);
    this.#topics.emit(EVERYONE);
  }

  async #reconnect(): Promise<void> {
    await pause(RECONNECT_MS, this.#closing.signal);
    // A failed attempt ends its client, which leads back here.
    if (!this.#isClosing()) await this.#listen().catch(() => this.#client?.end());
  }
}

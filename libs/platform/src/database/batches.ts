// Group commit. Work that arrives together runs in one transaction, where it may use only a `Lookup` or a `Write`.
// Work that tries anything else, or that fails for a reason not its own, is run again in a transaction of its own.
import { NearproofError } from '@nearproof/protocol';
import type pg from 'pg';
import {
  commit,
  inOneWrite,
  isOutage,
  onConnection,
  SHARE,
  type Share,
  type Transaction,
} from './connection.js';

/** Larger batches would move as a convoy, leaving a manager and its database to wait for each other in turn. */
const MOST_MEMBERS = 32;
const MOST_AT_ONCE = 4;

/** Fewer than the main pool has connections, so that the lease never queues behind requests. */
const MOST_ALONE = 6;

/** The next batch waits for the last, which makes it larger, but no longer than this, nor once it has enough members. */
const PATIENCE_MS = 25;
const ENOUGH_MEMBERS = 16;

/** One row that someone else holds must not keep a whole batch waiting. */
const LOCK_TIMEOUT_MS = 250;

type Work<Result = unknown> = (tx: Transaction) => Promise<Result>;

interface Job {
  key: string;
  work: Work;
  settle(outcome: Promise<unknown>): void;
}

/** One job's share of a batch. */
class Member {
  readonly writes: Share['writes'] = [];
  readonly sequels: Share['sequels'] = [];
  outcome?: PromiseSettledResult<unknown>;
  needsOwn = false;

  constructor(readonly job: Job) {}

  async run(client: pg.PoolClient): Promise<void> {
    const share: Share = { client, readAhead: new Map(), writes: this.writes, sequels: this.sequels };
    const tx = new Proxy({} as Transaction, {
      get: (_, property) => {
        if (property === SHARE) return share;
        this.needsOwn = true;
        throw NEEDS_OWN;
      },
    });
    [this.outcome] = await Promise.allSettled([this.job.work(tx)]);
  }

  get succeeded(): boolean {
    return !this.needsOwn && this.outcome?.status === 'fulfilled';
  }
}

const NEEDS_OWN = new Error('This work needs a transaction of its own.');

export class Batches {
  #waiting: Job[] = [];
  /** The keys of the jobs that are under way. Jobs with one key run one after another, so none can crowd out the rest. */
  readonly #busy = new Set<string>();
  #running = 0;
  #alone = 0;
  readonly #waitingForOwn: (() => void)[] = [];
  /** Set while a batch is young enough to be waited for. */
  #patience?: ReturnType<typeof setTimeout>;
  #isDue = false;

  constructor(
    private readonly pool: pg.Pool,
    private readonly opening: string,
    private readonly alone: (work: Work) => Promise<unknown>,
  ) {}

  run<Result>(key: string, work: Work<Result>): Promise<Result> {
    return new Promise<unknown>((settle) => {
      this.#waiting.push({ key, work, settle });
      this.#schedule();
    }) as Promise<Result>;
  }

  #schedule(): void {
    if (this.#isDue || this.#waiting.length === 0) return;
    this.#isDue = true;
    setImmediate(() => {
      this.#isDue = false;
      const mayStart = !this.#patience || this.#waiting.length >= ENOUGH_MEMBERS;
      if (mayStart && this.#running < MOST_AT_ONCE) void this.#runNext();
    });
  }

  async #runNext(): Promise<void> {
    const members: Member[] = [];
    this.#waiting = this.#waiting.filter((job) => {
      if (members.length === MOST_MEMBERS || this.#busy.has(job.key)) return true;
      this.#busy.add(job.key);
      members.push(new Member(job));
      return false;
    });
    if (members.length === 0) return;

    const stopWaiting = () => {
      if (this.#patience === patience) this.#patience = undefined;
      this.#schedule();
    };
    const patience = (this.#patience = setTimeout(stopWaiting, PATIENCE_MS));
    this.#running++;
    this.#schedule();
    const [batch] = await Promise.allSettled([this.#transact(members)]);
    this.#running--;
    clearTimeout(patience);
    for (const member of members) member.job.settle(this.#conclude(member, batch));
    stopWaiting();
  }

  /** The connection is pipelined, so statements that are not awaited one by one share a round trip. */
  async #transact(members: readonly Member[]): Promise<void> {
    await onConnection(this.pool, async (client) => {
      const begun = client.query(`begin; ${this.opening}; set local lock_timeout = ${LOCK_TIMEOUT_MS}`);
      const [opening] = await Promise.allSettled([begun, ...members.map((member) => member.run(client))]);
      if (opening.status === 'rejected') throw opening.reason;

      const writes = new Map<Share['writes'][number][0], object[]>();
      for (const [write, records] of members.flatMap((member) => (member.succeeded ? member.writes : [])))
        if (!writes.get(write)?.push(...records)) writes.set(write, records);
      await inOneWrite(client, () =>
        Promise.all([...[...writes].map(([write, records]) => write.send(client, records)), commit(client)]),
      );
    });
  }

  async #runAlone(work: Work): Promise<unknown> {
    if (++this.#alone > MOST_ALONE) await new Promise<void>((go) => this.#waitingForOwn.push(go));
    try {
      return await this.alone(work);
    } finally {
      this.#alone--;
      this.#waitingForOwn.shift()?.();
    }
  }

  async #conclude(member: Member, batch: PromiseSettledResult<void>): Promise<unknown> {
    const { job, outcome, needsOwn } = member;
    try {
      // After an outage nobody knows whether the commit happened, so nothing may be run again.
      if (batch.status === 'rejected' && isOutage(batch.reason)) throw batch.reason;
      if (!needsOwn && outcome?.status === 'rejected' && outcome.reason instanceof NearproofError)
        throw outcome.reason;
      if (batch.status === 'rejected' || needsOwn || outcome?.status !== 'fulfilled')
        return await this.#runAlone(job.work);
      for (const sequel of member.sequels) sequel();
      return outcome.value;
    } finally {
      this.#busy.delete(job.key);
      this.#schedule();
    }
  }
}

import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { createPostgresBackend, Queue, Worker } from 'bullmq';
import { Clock } from './core/index.js';
import { Database } from './database/database.js';
import { Log } from './core/log.js';

const SLOT_MS = 200;
const REMEMBERED_SLOTS = 10_000;
const FORGET = { removeOnComplete: true, removeOnFail: true };

export interface Task {
  /** Handles everything that is due, however it was set off. */
  run(): Promise<void>;
  sweepEveryMs: number;
  /** False for a replica that leaves jobs to others. */
  work: boolean;
}

/** Background work on BullMQ. One job serves a whole time slot, and a periodic sweep stands behind the jobs. */
@Injectable()
export class Jobs implements OnModuleDestroy {
  readonly #open: { close(): Promise<void> }[] = [];

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** Resolves to a function that has the task run soon after a given time. */
  async start(name: string, task: Task): Promise<(time: number) => void> {
    const connection = { connectionString: this.database.url, max: 2, migrate: true };
    const warn = (error: unknown) => this.log.warn(`The ${name} queue failed`, error);

    const queue = new Queue(name, { connection }, createPostgresBackend).on('error', warn);
    this.#open.push(queue);
    await queue.upsertJobScheduler('sweep', { every: task.sweepEveryMs }, { opts: FORGET });
    if (task.work) {
      const worker = new Worker(name, () => task.run(), { connection }, createPostgresBackend);
      this.#open.unshift(worker.on('error', warn).on('failed', (_job, error) => warn(error)));
    }

    const booked = new Set<number>();
    return (time) => {
      const slot = Math.ceil(time / SLOT_MS) * SLOT_MS;
      if (booked.has(slot)) return;
      if (booked.size >= REMEMBERED_SLOTS) booked.clear();
      booked.add(slot);
      const delay = Math.max(0, slot - this.clock.now());
      queue.add('slot', {}, { ...FORGET, jobId: `slot-${slot}`, delay }).catch(warn);
    };
  }

  async onModuleDestroy(): Promise<void> {
    for (const part of this.#open) await part.close();
  }
}

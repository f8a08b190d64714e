import { desc, eq } from 'drizzle-orm';
import type { Queries, Transaction } from './database.js';
import { policies } from './tables.js';

export interface Versioned<Policy> {
  version: number;
  policy: Policy;
}

/** A manager's policy, as numbered versions. Each read checks the number, so every replica sees a change at once. */
export class PolicyStore<Policy extends { toJSON(): unknown }> {
  // Keyed by time too: a version that was rolled back leaves its number free for another.
  #cached?: Versioned<Policy> & { appliedAt: number };

  constructor(
    private readonly compile: (document: unknown) => Policy,
    private readonly empty: unknown,
  ) {}

  async current(queries: Queries): Promise<Versioned<Policy>> {
    const [latest = { version: 0, appliedAt: 0 }] = await queries
      .select({ version: policies.version, appliedAt: policies.appliedAt })
      .from(policies)
      .orderBy(desc(policies.version))
      .limit(1);
    if (this.#cached?.version === latest.version && this.#cached.appliedAt === latest.appliedAt)
      return this.#cached;
    const [row] = await queries.select().from(policies).where(eq(policies.version, latest.version));
    return (this.#cached = { ...latest, policy: this.compile(row?.document ?? this.empty) });
  }

  /** Stores `policy` as the next version, unless it is the current one. Call it while changing the rules. */
  async replace(
    tx: Transaction,
    policy: Policy,
    now: number,
  ): Promise<{ version: number; changed: boolean }> {
    const current = await this.current(tx);
    if (JSON.stringify(current.policy) === JSON.stringify(policy))
      return { version: current.version, changed: false };
    const version = current.version + 1;
    await tx.insert(policies).values({ version, document: policy.toJSON(), appliedAt: now });
    return { version, changed: true };
  }
}

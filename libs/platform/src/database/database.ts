import { messageOf, NearproofError } from '@nearproof/protocol';
import { sql } from 'drizzle-orm';
import { readMigrationFiles } from 'drizzle-orm/migrator';
import { drizzle, type NodePgDatabase } from 'drizzle-orm/node-postgres';
import { migrate } from 'drizzle-orm/node-postgres/migrator';
import pg from 'pg';
import { causeOf, type Log } from '../core/log.js';

export type Transaction = Parameters<Parameters<NodePgDatabase['transaction']>[0]>[0];
export type Queries = Omit<NodePgDatabase, 'transaction'>;

const OPTIONS = { casing: 'snake_case' } as const;
const MIGRATION_LOCK = 1;
const RULES_LOCK = 2;
const CONNECT_TIMEOUT_MS = 5000;
const ROWS_PER_STATEMENT = 1000;

export class Database {
  readonly orm: Queries;
  readonly #onRulesChange: ((tx: Transaction) => Promise<unknown>)[] = [];

  private constructor(
    readonly url: string,
    readonly pool: pg.Pool,
  ) {
    this.orm = drizzle(pool, OPTIONS);
  }

  /** Connects, and brings the schema up to date. */
  static async open(url: string, migrationsFolder: string, log: Log): Promise<Database> {
    const pool = new pg.Pool({ connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
    pool.on('error', (error) => log.warn('An idle database connection was lost', error));
    // A connection in use reports its loss through its query. With no listener it would also end the process.
    pool.on('connect', (client) => client.on('error', () => undefined));
    try {
      await applyMigrations(pool, migrationsFolder);
    } catch (error) {
      await pool.end();
      if (error instanceof NearproofError) throw error;
      throw new NearproofError('unavailable', `The database cannot be used: ${messageOf(causeOf(error))}`);
    }
    return new Database(url, pool);
  }

  /** Drizzle's own never gives the connection back if `begin` fails, so each outage would shrink the pool for good. */
  async transaction<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect();
    let isBroken = false;
    try {
      return await drizzle(client, OPTIONS).transaction(work);
    } catch (error) {
      isBroken = isOutage(error);
      throw error;
    } finally {
      client.release(isBroken);
    }
  }

  /** A transaction that relies on the policy, assignments and locks staying as it reads them. */
  underRules<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.transaction(async (tx) => {
      await tx.execute(sql`select pg_advisory_xact_lock_shared(${RULES_LOCK})`);
      return work(tx);
    });
  }

  /** A transaction that changes them. It runs alone, so no grant made under the old rules can escape it. */
  changingRules<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.transaction(async (tx) => {
      await tx.execute(sql`select pg_advisory_xact_lock(${RULES_LOCK})`);
      for (const hook of this.#onRulesChange) await hook(tx);
      return work(tx);
    });
  }

  /** `hook` becomes part of every transaction that changes the rules. */
  onRulesChange(hook: (tx: Transaction) => Promise<unknown>): void {
    this.#onRulesChange.push(hook);
  }

  close(): Promise<void> {
    return this.pool.end();
  }
}

async function applyMigrations(pool: pg.Pool, migrationsFolder: string): Promise<void> {
  const client = await pool.connect();
  try {
    await client.query('select pg_advisory_lock($1)', [MIGRATION_LOCK]);
    await migrate(drizzle(client), {
      migrationsFolder,
      migrationsSchema: 'public',
      migrationsTable: 'migrations',
    });
    const { rowCount } = await client.query('select from migrations');
    if ((rowCount ?? 0) > readMigrationFiles({ migrationsFolder }).length) {
      throw new NearproofError(
        'invalid_setting',
        'The database belongs to a newer release, or to the other manager.',
      );
    }
  } finally {
    // Closing the connection frees the lock.
    client.release(true);
  }
}

/** Splits rows so that no statement passes PostgreSQL's limit on parameters. */
export function* batchesOf<Row>(rows: readonly Row[]): Generator<Row[]> {
  for (let start = 0; start < rows.length; start += ROWS_PER_STATEMENT)
    yield rows.slice(start, start + ROWS_PER_STATEMENT);
}

/** Whether the database is out of reach, as opposed to having refused a statement. */
export function isOutage(error: unknown): boolean {
  const cause = causeOf(error);
  if (cause instanceof NearproofError) return false;
  const code = (cause as { code?: unknown } | undefined)?.code;
  if (typeof code === 'string') return /^(08|53|57|E[A-Z]+$)/.test(code);
  return /connection|connect$/i.test(messageOf(cause));
}

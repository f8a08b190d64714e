// Statements that serve many callers at once. They work in any transaction, and are all that a batch can share.
import { getTableColumns, getTableName, sql, type Column, type SQL, type Table } from 'drizzle-orm';
import { toSnakeCase } from 'drizzle-orm/casing';
import type pg from 'pg';
import type { Queries } from './connection.js';

/** Where the look-ups that are made through an ORM really go, if not to its own connection. */
const servers = new WeakMap<Queries, Queries>();
export const serveLookups = (asked: Queries, server: Queries): void => void servers.set(asked, server);

/** The writes that each member of a batch has made, until the batch commits. */
export const heldBack = new WeakMap<Queries, [Write<never>, object[]][]>();

let statements = 0;
const newName = () => `nearproof-${++statements}`;

export const isAmongKeys = (column: Column | SQL): SQL => sql`${column} = any(${sql.placeholder('keys')})`;

/** For keys of two parts with a space between: a relation of them, to join a table to. */
export const pairs = {
  table: sql`unnest(${sql.placeholder('keys')}::text[]) as pair`,
  key: sql<string>`pair`,
  first: sql`split_part(pair, ' ', 1)`,
  second: sql`split_part(pair, ' ', 2)`,
};

/** Whether a row matches. The offset keeps PostgreSQL from hashing the whole table, which it does to one that was small. */
export const isAnyIn = (table: Table, matching: SQL): SQL<boolean> =>
  sql`exists (select from ${table} where ${matching} offset 0)`;

interface Prepared<Row> {
  execute(values: { keys: string[] }): Promise<Row[]>;
}

/** A prepared query by key. All that are asked for in one turn of the event loop go as one. It never reads a cache. */
export class Lookup<Row> {
  readonly #name = newName();
  readonly #prepared = new WeakMap<Queries, Prepared<Row>>();
  readonly #gathering = new WeakMap<Queries, { keys: Set<string>; found: Promise<Map<string, Row[]>> }>();

  constructor(
    private readonly build: (queries: Queries) => { prepare(name: string): Prepared<Row> },
    private readonly keyOf: (row: Row) => string | null,
  ) {}

  async all(queries: Queries, key: string): Promise<Row[]> {
    const server = servers.get(queries) ?? queries;
    const gathering = this.#gathering.get(server) ?? this.#gather(server);
    gathering.keys.add(key);
    return (await gathering.found).get(key) ?? [];
  }

  async one(queries: Queries, key: string): Promise<Row | undefined> {
    return (await this.all(queries, key))[0];
  }

  #gather(server: Queries) {
    const keys = new Set<string>();
    const found = new Promise(setImmediate).then(async () => {
      this.#gathering.delete(server);
      const prepared = this.#prepared.get(server) ?? this.build(server).prepare(this.#name);
      this.#prepared.set(server, prepared);
      const byKey = new Map([...keys].map((key) => [key, new Array<Row>()]));
      for (const row of await prepared.execute({ keys: [...keys] }))
        byKey.get(this.keyOf(row) ?? '')?.push(row);
      return byKey;
    });
    this.#gathering.set(server, { keys, found });
    return { keys, found };
  }
}

/** What a statement is written with: the table, the columns given, and their values as a relation named `given`. */
type Parts = Record<'table' | 'columns' | 'given', string> & { setFrom: (source: string) => string };

/** A prepared statement over any number of rows. In a batch it is held back, so nothing may read what it has written. */
export class Write<Row> {
  readonly #name = newName();
  readonly #text: string;
  readonly #fields: [key: string, name: string, isTime: boolean][];

  private constructor(table: Table, keys: readonly string[], write: (parts: Parts) => string) {
    const columns = getTableColumns(table);
    this.#fields = keys.map((key) => [
      key,
      toSnakeCase(key),
      columns[key]?.getSQLType().startsWith('timestamp') ?? false,
    ]);
    const names = this.#fields.map(([, name]) => `"${name}"`);
    const types = keys.map((key, index) => `${names[index] ?? ''} ${columns[key]?.getSQLType() ?? ''}`);
    this.#text = write({
      table: getTableName(table),
      columns: names.join(', '),
      given: `json_to_recordset($1) as given (${types.join(', ')})`,
      setFrom: (source) => names.map((name) => `${name} = ${source}.${name}`).join(', '),
    });
  }

  static of<T extends Table, Key extends keyof T['$inferInsert'] & string>(
    table: T,
    keys: readonly Key[],
    write: (parts: Parts) => string,
  ) {
    return new Write<Pick<T['$inferInsert'], Key>>(table, keys, write);
  }

  static insert<T extends Table, Key extends keyof T['$inferInsert'] & string>(
    table: T,
    keys: readonly Key[],
    onConflict?: (parts: Parts) => string,
  ) {
    return Write.of(
      table,
      keys,
      (parts) =>
        `insert into ${parts.table} (${parts.columns}) select * from ${parts.given} ${onConflict?.(parts) ?? ''}`,
    );
  }

  /** Finds each row by its `id`. */
  static update<T extends Table, Key extends keyof T['$inferInsert'] & string>(
    table: T,
    keys: readonly Key[],
    ...alsoSet: string[]
  ) {
    return Write.of(
      table,
      keys,
      (parts) =>
        `update ${parts.table} set ${[parts.setFrom('given'), ...alsoSet].join(', ')} from ${parts.given} where ${parts.table}.id = given.id`,
    );
  }

  async run(queries: Queries, rows: readonly Row[]): Promise<void> {
    if (rows.length === 0) return;
    const records = rows.map((row) => this.#recordOf(row as Record<string, unknown>));
    if (!heldBack.get(queries)?.push([this, records])) await this.send(queries.$client, records);
  }

  send(client: pg.Pool | pg.PoolClient, records: readonly object[]): Promise<unknown> {
    return client.query({ name: this.#name, text: this.#text, values: [JSON.stringify(records)] });
  }

  #recordOf(row: Record<string, unknown>): object {
    const record: Record<string, unknown> = {};
    for (const [key, name, isTime] of this.#fields) {
      const value = row[key];
      record[name] = isTime && typeof value === 'number' ? new Date(value).toISOString() : value;
    }
    return record;
  }
}

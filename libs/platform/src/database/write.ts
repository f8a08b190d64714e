// The writes that serve many callers at once. They work in any transaction, and are all that a batch can write.
import { getTableColumns, getTableName, type Table } from 'drizzle-orm';
import { toSnakeCase } from 'drizzle-orm/casing';
import { shareOf, statementName, type Client, type Queries } from './connection.js';

/** What a statement is written with: the table, the columns given, and their values as a relation named `given`. */
type Parts = Record<'table' | 'columns' | 'given', string> & { setFrom: (source: string) => string };

/** A prepared statement over any number of rows. In a batch it is held back, so nothing may read what it has written. */
export class Write<Row> {
  readonly #name = statementName();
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
    if (!shareOf(queries)?.writes.push([this, records])) await this.send(queries.$client, records);
  }

  send(client: Client, records: readonly object[]): Promise<unknown> {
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

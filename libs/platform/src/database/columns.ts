import { sql, type Column, type SQL } from 'drizzle-orm';
import { customType } from 'drizzle-orm/pg-core';

/** A `timestamptz`, read and written as milliseconds since 1970. */
export const time = customType<{ data: number; driverData: string }>({
  dataType: () => 'timestamp(3) with time zone',
  toDriver: (ms) => new Date(ms).toISOString(),
  fromDriver: (text) => Date.parse(text),
});

export const iso = (ms: number): string => new Date(ms).toISOString();

/** The database's clock, plus `ms`. Replicas that wait for one another measure the wait on this one clock. */
export const sharedNow = (ms = 0): SQL => sql`clock_timestamp() + ${ms} * interval '1 millisecond'`;

/** Unlike `inArray`, it is one parameter however long the list. */
export const isOneOf = (column: Column | SQL, values: readonly unknown[]): SQL =>
  sql`${column} = any(${sql.param(values)})`;

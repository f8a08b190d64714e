// Turns the values of a row into what a Drizzle selection promises. Drizzle's own way inspects each field anew for each row.
import { Column, getTableColumns, is, SQL, Table } from 'drizzle-orm';
import pg from 'pg';

/** A time column reads its own text. */
export const TIMES_AS_TEXT = new pg.TypeOverrides();
TIMES_AS_TEXT.setTypeParser(pg.types.builtins.TIMESTAMPTZ, (text) => text);

type Decoder = (values: unknown[]) => unknown;

/** For inner joins only, and an `sql` field comes as the driver parsed it. */
export function decoderOf(selection: object): Decoder {
  let position = 0;
  const of = (field: object): Decoder => {
    if (is(field, SQL.Aliased)) return of(field.sql);
    if (is(field, Table)) return of(getTableColumns(field));
    if (is(field, Column) || is(field, SQL)) {
      const at = position++;
      if (is(field, SQL)) return (values) => values[at];
      return (values) => (values[at] === null ? null : field.mapFromDriverValue(values[at]));
    }
    const parts = Object.entries(field).map(([key, part]) => ({ key, decode: of(part as object) }));
    const blank = Object.fromEntries<unknown>(parts.map(({ key }) => [key, null]));
    return (values) => {
      const row = { ...blank };
      for (const { key, decode } of parts) row[key] = decode(values);
      return row;
    };
  };
  return of(selection);
}

import { decodeText, type SourceFile } from '@nearproof/policy';
import { messageOf, NearproofError } from '@nearproof/protocol';
import { parse } from 'csv-parse/sync';

const TAG_COLUMNS = [
  'url',
  'uid',
  'metaKey',
  'fileKey',
  'masterKey',
  'derivation',
  'systemId',
  'tamper',
] as const;
const EID_COLUMNS = ['key', 'exponent', 'counter'] as const;
const COLUMNS = ['name', 'at', 'kind', 'exit', ...TAG_COLUMNS, ...EID_COLUMNS, 'note'] as const;
type Column = (typeof COLUMNS)[number];

const DELIMITERS = [',', ';', '\t', '|'];
const YES_OR_NO = new Map(
  Object.entries({ yes: true, y: true, true: true, 1: true, no: false, n: false, false: false, 0: false }),
);

const plain = (heading: string) => heading.toLowerCase().replace(/[\s_"-]/g, '');
const columnOf = (heading: string) => COLUMNS.find((column) => plain(column) === plain(heading));

/** What cannot be converted is passed on as it is, for the Role Manager to refuse with the line and the column. */
function convert(column: Column, cell: string): unknown {
  if (column === 'exit' || column === 'tamper') return YES_OR_NO.get(cell.toLowerCase()) ?? cell;
  if (column === 'exponent' || column === 'counter') return /^\d+$/.test(cell) ? Number(cell) : cell;
  return column === 'kind' || column === 'derivation' ? cell.toLowerCase() : cell;
}

/** Reads a list of devices as a spreadsheet saves it. The header is the first row with a `name` column. */
export function readDeviceCsv(source: SourceFile): object[] {
  const refuse = (line: number, why: string) =>
    new NearproofError('invalid_request', `${source.name}:${line}: ${why}`);
  const text = decodeText(source);
  const lines = text.split('\n');
  const delimiterOf = (line: string) =>
    DELIMITERS.find((delimiter) => line.split(delimiter).some((cell) => columnOf(cell) === 'name'));
  const start = lines.findIndex(delimiterOf);
  if (start < 0) throw refuse(1, 'has no header row with a "name" column');

  let records: { record: string[]; info: { lines: number } }[];
  try {
    // The lines above the header are blanked, not cut, so that line numbers stay true.
    const body = '\n'.repeat(start) + lines.slice(start).join('\n');
    const options = {
      delimiter: delimiterOf(lines[start] ?? ''),
      info: true,
      trim: true,
      relax_column_count: true,
      skip_empty_lines: true,
    };
    records = parse(body, options) as unknown as typeof records;
  } catch (error) {
    throw refuse((error as { lines?: number }).lines ?? start + 1, messageOf(error).replace(/:.*/s, ''));
  }

  const [{ record: headings } = { record: [] }, ...rows] = records;
  const columns = headings.map(columnOf);
  const stray = headings.find(
    (heading, index) => heading && (!columns[index] || columns.indexOf(columns[index]) < index),
  );
  if (stray)
    throw refuse(
      start + 1,
      `the column "${stray}" is unknown or repeated. The columns are: ${COLUMNS.join(', ')}`,
    );

  return rows.flatMap(({ record, info: { lines: line } }) => {
    const cells = new Map<Column, unknown>();
    for (const [index, cell] of record.map((raw) => raw.trim()).entries()) {
      if (!cell) continue;
      const column = columns[index];
      if (!column) throw refuse(line, `has a value in column ${index + 1}, which has no heading`);
      cells.set(column, convert(column, cell));
    }
    if (cells.size === 0) return [];
    const pick = (wanted: readonly Column[]) =>
      Object.fromEntries([...cells].filter(([column]) => wanted.includes(column)));
    // A "no" under tamper says nothing about a row that is not a tag's.
    const group = (wanted: readonly Column[]) =>
      wanted.some((column) => cells.has(column) && cells.get(column) !== false) ? pick(wanted) : undefined;
    return {
      line,
      ...pick(['name', 'at', 'kind', 'exit']),
      tag: group(TAG_COLUMNS),
      eid: group(EID_COLUMNS),
    };
  });
}

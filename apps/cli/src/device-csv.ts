import type { SourceFile } from '@nearproof/policy';
import { badLine, plain, readSpreadsheet } from './spreadsheet.js';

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

const YES_OR_NO = new Map(
  Object.entries({ yes: true, y: true, true: true, 1: true, no: false, n: false, false: false, 0: false }),
);

const columnOf = (heading: string) => COLUMNS.find((column) => plain(column) === heading);

/** What cannot be converted is passed on as it is, for the Role Manager to refuse with the line and the column. */
function convert(column: Column, cell: string): unknown {
  if (column === 'exit' || column === 'tamper') return YES_OR_NO.get(cell.toLowerCase()) ?? cell;
  if (column === 'exponent' || column === 'counter') return /^\d+$/.test(cell) ? Number(cell) : cell;
  return column === 'kind' || column === 'derivation' ? cell.toLowerCase() : cell;
}

/** Reads a list of devices as a spreadsheet saves it. The header is the first row with a `name` column. */
export function readDeviceCsv(source: SourceFile): object[] {
  const { headerLine, headings, rows } = readSpreadsheet(source, { key: 'name', columnOf });
  const columns = headings.map(({ column }) => column);
  const stray = headings.find(
    ({ text, column }, index) => text && (!column || columns.indexOf(column) < index),
  );
  if (stray) {
    const why = `the column "${stray.text}" is unknown or repeated. The columns are: ${COLUMNS.join(', ')}`;
    throw badLine(source, headerLine, why);
  }

  return rows.map(({ line, cells: texts }) => {
    const cells = new Map<Column, unknown>();
    for (const [index, text] of texts.entries()) {
      const column = columns[index];
      if (text && column) cells.set(column, convert(column, text));
    }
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

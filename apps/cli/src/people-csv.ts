import { PolicyError, type SourceFile } from '@nearproof/policy';
import { NearproofError } from '@nearproof/protocol';
import { badLine, inEncoding, readSpreadsheet, type Layout, type Sheet } from './spreadsheet.js';

type Column = 'id' | 'roles';

const LAYOUT: Layout<Column> = {
  key: 'id',
  columnOf(heading) {
    if (/^(id|user|username|person|(user|person|staff|employee)id)$/.test(heading)) return 'id';
    return /^role(s|\(s\)|\d+)?$/.test(heading) ? 'roles' : undefined;
  },
};

/** What a spreadsheet makes of a long staff number. It is a valid id, but nobody's. */
const ROUNDED_NUMBER = /^\d([.,]\d+)?E\+\d+$/i;

interface StaffList {
  people: { line: number; id: string; roles: string[] }[];
  warnings: string[];
}

/** Reads a staff list. Its ids and roles are passed on as they are, for the Role Manager to refuse by line. */
export function readPeopleCsv(source: SourceFile, encoding?: string): StaffList {
  const { headerLine, headings, rows } = sheetOf(encoding ? inEncoding(source, encoding) : source);
  const named = (wanted?: Column) =>
    headings.filter(({ text, column }) => text && column === wanted).map(({ text }) => `"${text}"`);
  if (named('id').length > 1)
    throw badLine(
      source,
      headerLine,
      `${named('id').join(' and ')} could each be the id; rename all but one`,
    );

  const people = rows.map(({ line, cells }) => {
    const under = (wanted: Column) => cells.filter((_, index) => headings[index]?.column === wanted);
    const [id = ''] = under('id');
    if (ROUNDED_NUMBER.test(id))
      throw badLine(source, line, `the id ${id} is a number that was rounded; format the column as text`);
    const roles = under('roles').flatMap((cell) => cell.split(/[\s,;|]+/).filter(Boolean));
    return { line, id, roles };
  });

  const warnings = [];
  if (named().length > 0) warnings.push(`these columns are ignored: ${named().join(', ')}`);
  if (named('roles').length === 0) warnings.push('there is no "role" column, so no role is assigned');
  return { people, warnings };
}

function sheetOf(source: SourceFile): Sheet<Column> {
  try {
    return readSpreadsheet(source, LAYOUT);
  } catch (error) {
    // Only decoding throws one of these.
    if (!(error instanceof PolicyError)) throw error;
    const advice = 'or name its code page, as in --encoding windows-1252';
    throw new NearproofError('invalid_request', `${error.message}, ${advice}`);
  }
}

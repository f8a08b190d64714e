import { stringify } from 'csv-stringify/browser/esm/sync';

export type Cell = string | number | null | undefined;

/** A value that a spreadsheet would run as a formula gets a leading `'`. */
export const csvOf = (rows: Cell[][]): Blob =>
  new Blob([
    stringify(rows, { escape_formulas: true, record_delimiter: 'windows', quoted_match: /[\r\n;]/ }),
  ]);

function save(name: string, extension: string, content: Blob): void {
  const link = document.createElement('a');
  link.download = `${name}-${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}.${extension}`;
  link.href = URL.createObjectURL(content);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Without the byte-order mark, Excel reads the file in a legacy code page. */
export const saveCsv = (name: string, parts: Blob[]): void =>
  save(name, 'csv', new Blob(['\uFEFF', ...parts], { type: 'text/csv' }));

export const saveJson = (name: string, value: unknown): void =>
  save(name, 'json', new Blob([JSON.stringify(value, null, 2), '\n'], { type: 'application/json' }));

import { readDeviceCsv } from './device-csv.js';

const CSV = 'name,at,kind,exit,tamper,note\nporte-été,hall,nfc,yes,no,"by the lift, left"\ndesk,lab,ble,,,\n';
const read = (content) => readDeviceCsv({ name: 'fleet.csv', content });
const withoutLines = (rows) => rows.map((row) => ({ ...row, line: undefined }));

test('rows become devices', () => {
  expect(read(CSV)).toEqual([
    { line: 2, name: 'porte-été', at: 'hall', kind: 'nfc', exit: true },
    { line: 3, name: 'desk', at: 'lab', kind: 'ble' },
  ]);
});

test.each([
  ['a byte-order mark and Windows line ends', `\uFEFF${CSV.replaceAll('\n', '\r\n')}`],
  ['UTF-16 and tabs', Buffer.from(`\uFEFF${CSV.replace(/,(?! )/g, '\t')}`, 'utf16le')],
  ['semicolons', `sep=;\n${CSV.replace(/,(?! )/g, ';')}`],
  ['a title and empty rows', `Readers, "east" wing\n\n${CSV.replace('desk', ',,,,,\n\ndesk')}`],
  [
    'other case and spacing',
    CSV.replace('name,at,kind', ' Name , AT,"Kind"').replace('nfc,yes', ' NFC ,TRUE'),
  ],
])('a file with %s reads the same', (_name, content) =>
  expect(withoutLines(read(content))).toEqual(withoutLines(read(CSV))),
);

test.each([
  [CSV.replace('name', 'device'), '1: has no header row'],
  [CSV.replace('kind', 'knid'), '1: the column "knid" is unknown'],
  [CSV.replace('kind', 'at'), '1: the column "at" is unknown or repeated'],
  [CSV.replace('ble,,,', 'ble,,,,7'), '3: has a value in column 7'],
  [CSV.replace('left"', 'left'), '3: Quote Not Closed'],
  [Buffer.from(CSV, 'latin1'), '2: is not UTF-8'],
])('a bad file is refused at its line (%#)', (content, message) =>
  expect(() => read(content)).toThrow(`fleet.csv:${message}`),
);

import { readPeopleCsv } from './people-csv.js';

const CSV = 'id,name,roles\nnurse-é,Zoë,"nurse@ward-3, porter"\nporter-1,,porter\nguest-1,,\n';
const PEOPLE = [
  { id: 'nurse-é', roles: ['nurse@ward-3', 'porter'] },
  { id: 'porter-1', roles: ['porter'] },
  { id: 'guest-1', roles: [] },
];
const read = (content, encoding?) => readPeopleCsv({ name: 'staff.csv', content }, encoding);

test('rows become people, and other columns are ignored with a warning', () => {
  expect(read(CSV)).toEqual({
    people: PEOPLE.map((person, index) => ({ ...person, line: index + 2 })),
    warnings: ['these columns are ignored: "name"'],
  });
  expect(read('User\nnurse-1').warnings).toEqual(['there is no "role" column, so no role is assigned']);
});

test.each([
  ['a byte-order mark and Windows line ends', `\uFEFF${CSV.replaceAll('\n', '\r\n')}`],
  ['UTF-16 and tabs', Buffer.from(`\uFEFF${CSV.replace(/,(?! )/g, '\t')}`, 'utf16le')],
  ['semicolons', `sep=;\n${CSV.replace(/,(?! )/g, ';')}`],
  ['a title and empty rows', `User,,\n\n${CSV.replace('porter-1', ',,\n\nporter-1')}`],
  ['other headings', CSV.replace('id,name,roles', ' Staff ID ,Name,"ROLE"')],
  ['a repeated header', CSV.replace('guest-1', 'id,name,roles\nguest-1')],
  ['a column for each role', 'id,Role 1,Role 2\nnurse-é,nurse@ward-3,porter\nporter-1,,porter\nguest-1'],
])('a file with %s reads the same', (_name, content) => expect(read(content).people).toMatchObject(PEOPLE));

test('a code page is read once it is named', () => {
  const content = Buffer.from(CSV, 'latin1');
  expect(() => read(content)).toThrow(/^staff.csv:2: is not UTF-8.*--encoding windows-1252$/);
  expect(read(content, 'windows-1252').people).toMatchObject(PEOPLE);
  expect(read(Buffer.from('id\n\x8a-1', 'latin1'), 'windows-1252').people[0].id).toBe('Š-1');
  expect(() => read(content, 'klingon')).toThrow('there is no such encoding');
});

test('a row with a line break in a cell is known by its first line', () =>
  expect(read('id,roles\na,"x\ny"\nb,z').people).toEqual([
    { line: 2, id: 'a', roles: ['x', 'y'] },
    { line: 4, id: 'b', roles: ['z'] },
  ]));

test.each([
  ['', '1: has no header row with the column "id"'],
  [CSV.replace('name', 'user'), '1: "id" and "user" could each be the id'],
  [CSV.replaceAll('"', ''), '2: has a value in column 4'],
  [CSV.replace('porter-1', '1.23E+11'), '3: the id 1.23E+11 is a number that was rounded'],
  [Buffer.from('PK\x03\x04\0\0'), '1: is a workbook'],
])('a bad file is refused at its line (%#)', (content, message) =>
  expect(() => read(content)).toThrow(`staff.csv:${message}`),
);

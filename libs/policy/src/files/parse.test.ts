import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { compileSite, parseResources, parseSite } from '../index.js';
import { jsonSchemas } from '../json-schemas.js';

const SITE = `version: 1
timezone: Europe/Paris
places:
  hôpital: { type: building }
  ward-3: { type: ward, within: hôpital }
schedules:
  early: { from: 06:00, to: 14:00 }
roles:
  staff: { per: building }
  nurse: { per: ward, inherits: [staff], delegable: true }
  porter: { in: hôpital, when: { during: early } }
separation:
  - { roles: [nurse, porter] }
users:
  007: { roles: [nurse@ward-3, porter] }
devices:
  door: { at: ward-3, kind: nfc }
`;
const read = (content, options) => parseSite({ name: 'site.yaml', content }, options);
const jsonOf = (site) => JSON.parse(JSON.stringify(site));

test('a site is read with its defaults, keeps a key such as 007, and survives being stored', () => {
  const { site, warnings } = read(SITE);
  expect(warnings).toEqual([]);
  expect(jsonOf(site)).toMatchObject({
    users: { '007': {} },
    separation: [{ limit: 2, phase: 'activation', onConflict: 'replace', strict: false }],
  });
  expect(jsonOf(compileSite(jsonOf(site)))).toEqual(jsonOf(site));
});

test.each([
  ['a byte-order mark', Buffer.from(`\uFEFF${SITE}`)],
  ['UTF-16', Buffer.from(`\uFEFF${SITE}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(SITE, 'utf16le').swap16()],
  ['Windows line ends', SITE.replaceAll('\n', '\r\n')],
  ['old Mac line ends', SITE.replaceAll('\n', '\r')],
])('a file saved with %s reads the same', (_name, content) =>
  expect(jsonOf(read(content).site)).toEqual(jsonOf(read(SITE).site)),
);

test.each([
  ['version: 1', 'version: 2', '1: version: must be 1'],
  ['Europe/Paris', 'Paris', '2: timezone: "Paris" is not an IANA time zone'],
  ['timezone: Europe/Paris', '', '6: schedules: need a "timezone"'],
  [
    'within: hôpital',
    'whithin: hôpital',
    '5: places.ward-3.whithin: is not a known key; did you mean "within"?',
  ],
  [
    'within: hôpital',
    'within: hopital',
    '5: places.ward-3.within: there is no place "hopital"; did you mean "hôpital"?',
  ],
  [
    '{ type: building }',
    '{ type: building, within: ward-3 }',
    '4: places.hôpital.within: forms a cycle: hôpital > ward-3 > hôpital',
  ],
  ['{ type: building }', '{}', '4: places.hôpital.type: is required'],
  [
    'type: ward, within: hôpital',
    'type: ward',
    '10: roles.nurse.inherits: "staff" must apply wherever "nurse" does',
  ],
  ['  ward-3:', '  ward 3:', '5: places.ward 3: must be a name'],
  ['  ward-3:', '  hôpital:', '5: Map keys must be unique'],
  ['  ward-3:', '\tward-3:', '5: Tabs are not allowed'],
  ['version: 1', 'version:\u00A01', '1: has a non-breaking space'],
  ['06:00', '6am', '7: schedules.early.from: must be a time of day'],
  ['14:00', '6:00', '7: schedules.early: starts and ends at the same time'],
  ['per: ward', 'per: wing', '10: roles.nurse.per: no place has the type "wing"'],
  ['{ per: building }', '{ per: building, in: hôpital }', '9: roles.staff: needs either "per" or "in"'],
  ['{ per: building }', '{ per: building, inherits: [nurse] }', '9: roles.staff.inherits: forms a cycle'],
  [
    'during: early',
    'not: { any: [{ during: late }] }',
    '11: roles.porter.when.not.any.0.during: there is no schedule "late"',
  ],
  [
    '[staff]',
    '[{ role: staff, when: { durin: early } }]',
    '10: roles.nurse.inherits.0.when.durin: is not a known key; did you mean "during"?',
  ],
  ['[staff]', '[Staff]', '10: roles.nurse.inherits: there is no role "Staff"; did you mean "staff"?'],
  ['[staff]', '[3]', '10: roles.nurse.inherits.0: must be text: put it in quotes'],
  ['nurse@ward-3', 'nurse at ward-3', '15: users.007.roles.0: must be a role such as'],
  [
    'from: 06:00',
    'days: [Mon], from: 06:00',
    '7: schedules.early.days.0: must be one of mon, tue, wed, thu, fri, sat, sun; did you mean "mon"?',
  ],
  [
    'from: 06:00',
    'daysOfMonth: [32], from: 06:00',
    '7: schedules.early.daysOfMonth.0: must be a number from 1 to 31',
  ],
  ['from: 06:00', 'dates: [25/12/2027], from: 06:00', '7: schedules.early.dates.0: must be a date such as'],
  ['from: 06:00', 'except: [early], from: 06:00', '7: schedules.early.except: "early" must be whole days'],
  ['roles:\n', 'conditions: { a: { not: { is: a } } }\nroles:\n', '8: conditions.a: forms a cycle'],
  ['[nurse, porter]', '[nurse, porter], at: ward-3', '13: separation.0.at: needs "phase: enabling"'],
  ['{ during: early }', 'early', '11: roles.porter.when: must be written out, as in { during: early }'],
  ['{ during: early }', '{ is: early }', '11: roles.porter.when.is: "early" is a schedule'],
  ['[staff]', 'staff', '10: roles.nurse.inherits: must be a list, such as [staff]'],
  ['delegable: true', 'maxActive: 0', '10: roles.nurse.maxActive: must be at least 1'],
  ['{ during: early }', '{}', '11: roles.porter.when: must have exactly one of'],
  ['{ during: early }', '', '11: roles.porter.when: is empty'],
  ['[nurse, porter]', '[porter]', '13: separation.0.roles: lists fewer roles than its limit'],
  ['nurse@ward-3', 'nurse@hôpital', '15: users.007.roles.0: "hôpital" is not a place of type ward'],
  ['nurse@ward-3', 'porter@hôpital', '15: users.007.roles.0: "porter" has one fixed extent'],
  ['at: ward-3', 'at: 3', '17: devices.door.at: must be text: put it in quotes'],
  ['kind: nfc', 'kind: wifi', '17: devices.door.kind: '],
  ['devices:', '---\ndevices:', '16: holds more than one YAML document'],
  [SITE, '', '1: is not a policy'],
])('changing %j to %j is refused at its line', (from, to, message) => {
  expect(() => read(SITE.replace(from, to))).toThrow(`site.yaml:${message}`);
});

test('a legacy code page is refused at the line that shows it', () => {
  expect(() => read(Buffer.from(SITE, 'latin1'))).toThrow('site.yaml:4: is not UTF-8');
});

test('a policy that is legal but cannot work gets warnings', () => {
  const { warnings } = read(
    SITE.replace('[nurse, porter]', '[nurse, staff]').replace('at: ward-3', 'at: hôpital'),
  );
  expect(warnings).toMatchObject([
    { line: 15, message: expect.stringContaining('no device in this file can prove "ward-3"') },
    { line: 10, message: expect.stringContaining('cannot be used') },
  ]);
});

test.each([
  ['nurse@ward-3, porter', 'nurse@ward-3', 'nobody in this file has this role'],
  [
    'places:',
    'places:\n  ward-4: { type: ward, within: hôpital }',
    'no device in this file can prove "ward-4"',
  ],
  [
    '{ during: early }',
    '{ all: [{ during: early }, { not: { during: early } }] }',
    'is never true where the role applies',
  ],
])('changing %j to %j gets a warning', (from, to, message) => {
  expect(read(SITE.replace(from, to)).warnings).toMatchObject([
    { message: expect.stringContaining(message) },
  ]);
});

test('any damage to a file gives a policy or a coded error with a line', () => {
  const damage = fc.tuple(
    fc.nat(SITE.length),
    fc.nat(12),
    fc.string({ unit: fc.constantFrom(...'{}[]:,&*!|>"\'\n -?#@%a1\0') }),
  );
  const property = fc.property(damage, ([at, cut, text]) => {
    let outcome = 'read';
    try {
      read(SITE.slice(0, at) + text + SITE.slice(at + cut));
    } catch (error) {
      outcome =
        error.code === 'invalid_policy' && error.problems.every(({ line }) => line >= 1)
          ? 'refused'
          : error.stack;
    }
    expect(['read', 'refused']).toContain(outcome);
  });
  fc.assert(property, { seed: 2010, numRuns: 500 });
});

describe('a resource policy', () => {
  const resources = (body, options) =>
    parseResources(
      { name: 'resources.yaml', content: `version: 1\nresources:\n  chart:\n    ${body}` },
      options,
    );

  test('has its defaults', () => {
    const defaults = { confirmEvery: '30s', proofMaxAge: '10s', maxSession: '12h', accept: ['nfc', 'ble'] };
    expect(jsonOf(resources('allow: { read: [nurse] }')).resources.chart).toEqual({
      ...defaults,
      allow: { read: ['nurse'] },
    });
  });

  test.each([
    [
      'allow: { read: [{ role: nurse, when: { at: ward-3 } }] }',
      '4: resources.chart.allow.read.0.when.at: is not a known key',
    ],
    [
      'allow: { read: [{ role: nurse, when: { is: alone } }] }',
      '4: resources.chart.allow.read.0.when.is: there is no condition "alone"',
    ],
    [
      'allow: { read: [{ role: nurse, when: { during: early } }] }',
      '4: resources.chart.allow.read.0.when.during: in this file, there is no schedule',
    ],
    ['confirmEvery: 30s', '3: resources.chart.allow: is required'],
    ['allow: {}\n    confirmEvery: 30', '5: resources.chart.confirmEvery: must be a duration'],
    ['allow: {}\n    proofMaxAge: 5m1s', '5: resources.chart.proofMaxAge: must be from 1ms to 5m'],
    [
      'allow:\n      read:\n        - nurse\n        - surgeon',
      '7: resources.chart.allow.read.1: there is no role "surgeon"',
    ],
  ])('refuses %j at its line', (body, message) =>
    expect(() => resources(body, read(SITE))).toThrow(`resources.yaml:${message}`),
  );
});

test('the published JSON Schemas are up to date (npm run schemas)', () => {
  for (const [name, schema] of Object.entries(jsonSchemas()))
    expect(JSON.parse(readFileSync(`schemas/${name}`, 'utf8'))).toEqual(jsonOf(schema));
});

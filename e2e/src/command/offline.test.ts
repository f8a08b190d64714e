import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nearproof, useScratch } from '../support/command.js';

const scratch = useScratch();
const FILES = '--site examples/hospital/site.yaml --resources examples/hospital/resources.yaml';

test.each([
  [
    '--user nurse-1 --role nurse@ward-3 --at ward-3 --resource ward-3-records --action read',
    0,
    { allow: true, reason: 'permitted', validUntil: null },
  ],
  [
    '--user nurse-1 --role nurse@ward-3 --at entrance --resource ward-3-records --action read',
    1,
    { allow: false, reason: 'outside_extent' },
  ],
  [
    '--user pharmacist-1 --role orderer --role approver --at pharmacy --resource drug-orders --action create',
    1,
    { reason: 'role_conflict' },
  ],
  [
    '--user pharmacist-1 --role approver orderer --at pharmacy --resource drug-orders --action create',
    0,
    { allow: true },
  ],
  [
    '--user porter-1 --role night-porter --at ward-4 --time 2027-07-01T23:00+02:00 --resource staff-directory --action read',
    0,
    { validUntil: '2027-07-02T07:00:00.000Z' },
  ],
  [
    '--user porter-1 --role night-porter --at ward-4 --time 2027-07-01T23:00 --resource staff-directory --action read',
    2,
    { error: { message: expect.stringContaining('offset') } },
  ],
  [
    '--user nurse-1 --role nurse@ward-3 --at attic --resource ward-3-records --action read',
    2,
    { error: { message: 'There is no place "attic".' } },
  ],
  ['--user nurse-1', 2, { error: { code: 'invalid_request', message: expect.stringContaining('--role') } }],
])('decide %s exits %i', async (flags, status, json) => {
  expect(await nearproof(`decide ${FILES} ${flags} --json`, { env: { TZ: 'Asia/Tokyo' } })).toMatchObject({
    status,
    json,
  });
});

test('the sample hospital passes policy check', async () => {
  expect(await nearproof(`policy check ${FILES} --json`)).toMatchObject({
    status: 0,
    json: { warnings: [] },
  });
});

test.each([
  ['policy check --site bad.yaml', 'bad.yaml:3: places.a.kind: is not a known key'],
  ['up --site bad.yaml', 'bad.yaml:3: '],
  ['policy check --site missing.yaml', 'Cannot read missing.yaml: there is no such file.'],
  ['policy check --site .', 'it is a folder'],
  ['places import bad.yaml', 'bad.yaml:1: is not JSON'],
  ['up --port many', '--port'],
  ['frobnicate', 'unknown command'],
  ['sim', 'Name a command'],
])('%s exits 2 with its cause and no stack trace', async (line, cause) => {
  writeFileSync(join(scratch.path, 'bad.yaml'), 'version: 1\nplaces:\n  a: { type: room, kind: big }\n');
  const [plain, asJson] = await Promise.all([scratch.run(line), scratch.run(`${line} --json`)]);
  expect(plain).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(cause) });
  expect(plain.stderr).not.toMatch(/^\s+at /m);
  expect(asJson).toMatchObject({
    status: 2,
    json: { error: { code: expect.any(String), message: expect.stringContaining(cause) } },
  });
});

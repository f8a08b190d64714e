import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readArchive, writeArchive } from './archive.js';

const key = randomBytes(32);
const RECORDS = [{ n: 1 }, { n: 2 }, { n: 3 }];
let folder, path;
beforeEach(() => (path = join((folder = mkdtempSync(join(tmpdir(), 'nearproof-archive-'))), 'backup')));
afterEach(() => rmSync(folder, { recursive: true }));

async function read(keys = { NEARPROOF_MASTER_KEY: key }) {
  const records = [];
  for await (const record of readArchive(path, keys)) records.push(record);
  return records;
}

test('it opens with its master key, given as either key, and with no other', async () => {
  await writeArchive(path, key, RECORDS);
  const other = { NEARPROOF_MASTER_KEY: randomBytes(32) };
  expect([await read(), await read({ ...other, NEARPROOF_FALLBACK_MASTER_KEY: key })]).toEqual([
    RECORDS,
    RECORDS,
  ]);
  await expect(read(other)).rejects.toThrow('another master key');
  await expect(writeArchive(path, key, [])).rejects.toThrow('exists');
});

test('any changed byte, cut, addition, or moved or dropped frame is refused', async () => {
  await writeArchive(path, key, RECORDS);
  const whole = readFileSync(path);
  const [header, frame] = [49, 4 + whole.readUInt32BE(49)];
  const frames = (...order) =>
    Buffer.concat([
      whole.subarray(0, header),
      ...order.map((at) => whole.subarray(header + at * frame, header + (at + 1) * frame)),
    ]);
  expect(frames(0, 1, 2, 3)).toEqual(whole);
  for (const damaged of [
    ...[...whole.keys()].flatMap((at) => [
      whole.subarray(0, at),
      whole.map((byte, i) => byte ^ Number(i === at)),
    ]),
    Buffer.concat([whole, Buffer.of(0)]),
    frames(0, 2, 1, 3),
    frames(0, 1, 3),
  ]) {
    writeFileSync(path, damaged);
    await expect(read()).rejects.toMatchObject({ code: 'invalid_request' });
  }
});

test('a backup that fails leaves no file', async () => {
  async function* failing() {
    yield RECORDS[0];
    throw new Error('lost');
  }
  await expect(writeArchive(path, key, failing())).rejects.toThrow('lost');
  expect(readdirSync(folder)).toEqual([]);
});

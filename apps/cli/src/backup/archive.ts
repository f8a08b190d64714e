// A backup file is a header and then frames, in the STREAM construction that age and Tink also use. Each frame is
// a deflated JSON record under AES-256-GCM. Its nonce holds its number and whether it is the last, so that no frame
// can be changed, moved or dropped. The key comes from the master key and the header, which has a random salt.
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { link, open, rm, type FileHandle } from 'node:fs/promises';
import { promisify } from 'node:util';
import { deflate, inflate } from 'node:zlib';
import type { MasterKeys } from '@nearproof/platform/core';
import { messageOf, NearproofError } from '@nearproof/protocol';

const MAGIC = Buffer.from('nearproof-backup');
const VERSION = 1;
const HEADER_BYTES = MAGIC.length + 1 + 32;
const CIPHER = 'aes-256-gcm';
const TAG_BYTES = 16;
const MAX_FRAME_BYTES = 128 * 1024 * 1024;

export const badBackup = (why: string) => new NearproofError('invalid_request', why);

const keyFor = (masterKey: Buffer, header: Buffer) =>
  Buffer.from(hkdfSync('sha256', masterKey, header, 'nearproof backup', 32));

function nonceOf(index: number, isLast: boolean): Buffer {
  const nonce = Buffer.alloc(12);
  nonce.writeUIntBE(index, 5, 6);
  nonce[11] = Number(isLast);
  return nonce;
}

/** The file appears whole or not at all, and replaces none. Resolves to its size. */
export async function writeArchive(
  path: string,
  masterKey: Buffer,
  records: AsyncIterable<object>,
): Promise<number> {
  if (existsSync(path)) throw new NearproofError('already_exists', `${path} exists. Give a new name.`);
  const draft = `${path}.${process.pid}.new`;
  const file = await open(draft, 'wx', 0o600).catch((error: unknown) => {
    throw new NearproofError('invalid_request', `Cannot write ${path}: ${messageOf(error)}`);
  });
  const header = Buffer.concat([MAGIC, Buffer.of(VERSION), randomBytes(32)]);
  const key = keyFor(masterKey, header);
  let index = 0;
  const append = async (plain: Buffer, isLast: boolean) => {
    const cipher = createCipheriv(CIPHER, key, nonceOf(index++, isLast));
    const frame = Buffer.concat([Buffer.alloc(4), cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
    if (frame.length > MAX_FRAME_BYTES)
      throw new NearproofError('internal_error', 'A row is too large to back up.');
    frame.writeUInt32BE(frame.length - 4);
    await file.appendFile(frame);
  };
  try {
    await file.appendFile(header);
    for await (const record of records) await append(await promisify(deflate)(JSON.stringify(record)), false);
    await append(Buffer.alloc(0), true);
    await file.sync();
    await link(draft, path);
    return (await file.stat()).size;
  } finally {
    await file.close();
    await rm(draft);
  }
}

/** Yields only records that are authentic, and throws at the first sign of damage, which may be at the very end. */
export async function* readArchive(path: string, keys: MasterKeys): AsyncGenerator {
  const file = await open(path).catch((error: unknown) => {
    throw badBackup(`Cannot read ${path}: ${messageOf(error)}`);
  });
  try {
    const header = await take(file, HEADER_BYTES);
    if (!header?.subarray(0, MAGIC.length).equals(MAGIC))
      throw badBackup(`${path} is not a Nearproof backup.`);
    if (header[MAGIC.length] !== VERSION) throw badBackup(`${path} comes from a newer release.`);
    const candidates = [keys.NEARPROOF_MASTER_KEY, keys.NEARPROOF_FALLBACK_MASTER_KEY].flatMap((key) =>
      key ? [keyFor(key, header)] : [],
    );
    const damaged = () => badBackup(`${path} is damaged or cut short.`);
    for (let index = 0; ; index++) {
      const length = (await take(file, 4))?.readUInt32BE() ?? 0;
      const frame = length >= TAG_BYTES && length <= MAX_FRAME_BYTES && (await take(file, length));
      if (!frame) throw damaged();
      const nonce = nonceOf(index, length === TAG_BYTES);
      const plain = candidates.reduce<Buffer | undefined>(
        (found, key) => found ?? decrypt(key, nonce, frame),
        undefined,
      );
      if (!plain)
        throw index > 0 ? damaged() : badBackup(`${path} was made under another master key, or is damaged.`);
      if (plain.length === 0) break;
      yield JSON.parse((await promisify(inflate)(plain)).toString());
    }
    if (await take(file, 1)) throw damaged();
  } finally {
    await file.close();
  }
}

async function take(file: FileHandle, length: number): Promise<Buffer | undefined> {
  const buffer = Buffer.alloc(length);
  for (let filled = 0; filled < length;) {
    const { bytesRead } = await file.read(buffer, filled, length - filled, null);
    if (bytesRead === 0) return undefined;
    filled += bytesRead;
  }
  return buffer;
}

function decrypt(key: Buffer, nonce: Buffer, frame: Buffer): Buffer | undefined {
  const decipher = createDecipheriv(CIPHER, key, nonce, { authTagLength: TAG_BYTES });
  decipher.setAuthTag(frame.subarray(-TAG_BYTES));
  try {
    return Buffer.concat([decipher.update(frame.subarray(0, -TAG_BYTES)), decipher.final()]);
  } catch {
    return undefined;
  }
}

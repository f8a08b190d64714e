import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import {
  newMasterKey,
  newToken,
  readJsonFile,
  readSettings,
  SealedFile,
  Sealer,
  serviceSettings,
  writePrivateFile,
  type Environment,
} from '@nearproof/platform/core';
import { messageOf, NearproofError } from '@nearproof/protocol';
import { z } from 'zod';
import { isAlive, runningFile } from './running.js';

const manifest = z.object({
  version: z.literal(1),
  id: z.string().regex(/^[0-9a-f]+$/),
  simulated: z.boolean(),
  database: z.enum(['embedded', 'external']),
  tokensShown: z.boolean(),
  /** The version of the site policy that the sample hospital last became. */
  sampleVersion: z.int().optional(),
  /** The last ports, which `--port 0` prefers so that the issuer's URL outlives a restart. */
  ports: z.record(z.string(), z.int()),
});
type Manifest = z.infer<typeof manifest>;

const managerSecrets = z.object({
  masterKey: z.string(),
  databasePassword: z.string(),
  adminToken: z.string(),
});
const secrets = z.object({
  postgresPassword: z.string(),
  deviceMasterKey: z.string(),
  roleManager: managerSecrets,
  resourceManager: managerSecrets,
});

const newManagerSecrets = () => ({
  masterKey: newMasterKey(),
  databasePassword: newToken('db'),
  adminToken: newToken('npa'),
});

/** What `up` keeps on disk. Opening it locks it. */
export class DataDirectory {
  readonly path: string;
  readonly sealer: Sealer;
  readonly secrets: z.infer<typeof secrets>;
  #manifest: Manifest;

  constructor(path: string, wanted: Pick<Manifest, 'simulated' | 'database'>, environment: Environment) {
    this.path = resolve(path);
    this.#lock();
    try {
      const stored = readJsonFile(this.file('nearproof.json'), manifest);
      if (stored) this.#checkUse(stored, wanted);
      this.sealer = new Sealer(this.#masterKey(environment, !stored));
      this.secrets = this.#secrets(!stored);
      this.#manifest = stored ?? {
        version: 1,
        id: randomBytes(4).toString('hex'),
        ...wanted,
        tokensShown: false,
        ports: {},
      };
      this.update({});
    } catch (error) {
      this.unlock();
      throw error;
    }
  }

  get manifest(): Readonly<Manifest> {
    return this.#manifest;
  }

  file(name: string): string {
    return join(this.path, name);
  }

  update(changes: Partial<Manifest>): void {
    this.#manifest = { ...this.#manifest, ...changes };
    writePrivateFile(this.file('nearproof.json'), JSON.stringify(this.#manifest, null, 2));
  }

  unlock(): void {
    rmSync(runningFile(this.path), { force: true });
    rmSync(this.file('up.pid'), { force: true });
  }

  #lock(): void {
    const lock = this.file('up.pid');
    const holder = existsSync(lock) ? Number(readFileSync(lock, 'utf8')) : 0;
    if (holder > 0 && holder !== process.pid && isAlive(holder)) {
      const remedy = `Stop it first. If that process is something else, delete ${lock}.`;
      throw new NearproofError(
        'already_exists',
        `"nearproof up" is already running on ${this.path}, as process ${holder}. ${remedy}`,
      );
    }
    try {
      mkdirSync(this.path, { recursive: true, mode: 0o700 });
      if (existsSync(lock)) this.unlock();
      writeFileSync(lock, String(process.pid), { flag: 'wx', mode: 0o600 });
    } catch (error) {
      throw new NearproofError(
        'invalid_setting',
        `Cannot use ${this.path} as the data directory: ${messageOf(error)}`,
      );
    }
  }

  #checkUse(stored: Manifest, wanted: Pick<Manifest, 'simulated' | 'database'>): void {
    const refuse = (why: string) =>
      new NearproofError('invalid_setting', `${this.path} ${why}, or give another --data.`);
    if (wanted.simulated && !stored.simulated)
      throw refuse('was not created for simulation. Leave out --simulate');
    if (!wanted.simulated && stored.simulated) throw refuse('was created for simulation. Add --simulate');
    if (wanted.database === stored.database) return;
    throw refuse(
      stored.database === 'embedded'
        ? 'has its own PostgreSQL. Unset DATABASE_URL'
        : 'was created on your PostgreSQL. Set DATABASE_URL',
    );
  }

  #masterKey(environment: Environment, isNew: boolean): Buffer {
    const schema = serviceSettings.pick({ NEARPROOF_MASTER_KEY: true });
    const given = readSettings(schema.partial(), environment).NEARPROOF_MASTER_KEY;
    if (given) return given;
    const file = this.file('master.key');
    if (isNew && !existsSync(file)) writePrivateFile(file, newMasterKey());
    if (!existsSync(file))
      throw new NearproofError('invalid_setting', `There is no ${file}. Set NEARPROOF_MASTER_KEY.`);
    return readSettings(schema, { NEARPROOF_MASTER_KEY_FILE: file }).NEARPROOF_MASTER_KEY;
  }

  #secrets(isNew: boolean): z.infer<typeof secrets> {
    const path = this.file('secrets.sealed');
    const file = new SealedFile(path, secrets, this.sealer);
    const stored = file.read();
    if (stored) return stored;
    if (!isNew)
      throw new NearproofError(
        'invalid_setting',
        `${path} is missing, and the databases cannot be opened without it.`,
      );
    const made = {
      postgresPassword: newToken('db'),
      deviceMasterKey: newMasterKey(),
      roleManager: newManagerSecrets(),
      resourceManager: newManagerSecrets(),
    };
    file.write(made);
    return made;
  }
}

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { query } from '../../../dist/rig/src/postgres.js';

/** One real PostgreSQL for the whole run. Each test file makes its own databases in it. */
export default async function startPostgres({ rootDir }) {
  const folder = mkdtempSync(join(tmpdir(), 'nearproof-tests-'));
  const env = { ...process.env, POSTGRES_FOLDER: folder, POSTGRES_PASSWORD: crypto.randomUUID() };
  const child = fork(resolve(rootDir, 'dist/apps/cli/src/local/postgres/main.js'), { env, execArgv: [] });
  const [{ ready, error }] = await once(child, 'message');
  if (error) throw new Error(error.message);
  // It would go on visiting the databases of every file that has finished.
  for (const sql of ['alter system set autovacuum = off', 'select pg_reload_conf()'])
    await query(ready.url, sql);
  process.env.TEST_POSTGRES_URL = ready.url;
  globalThis.testPostgres = { child, folder };
}

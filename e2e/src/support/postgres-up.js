import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

/** One real PostgreSQL for the whole run. Each test file makes its own databases in it. */
export default async function startPostgres({ rootDir }) {
  const folder = mkdtempSync(join(tmpdir(), 'nearproof-tests-'));
  const env = { ...process.env, POSTGRES_FOLDER: folder, POSTGRES_PASSWORD: crypto.randomUUID() };
  const child = fork(resolve(rootDir, 'dist/apps/cli/src/local/postgres/main.js'), { env, execArgv: [] });
  const [{ ready, error }] = await once(child, 'message');
  if (error) throw new Error(error.message);
  process.env.TEST_POSTGRES_URL = ready.url;
  globalThis.testPostgres = { child, folder };
}

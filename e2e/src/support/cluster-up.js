import { fork } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';

/** One of each server for the clustered run. Each test file makes its own databases, and so has its own keys in Redis. */
export default async function startStores({ rootDir }) {
  const child = fork(resolve(rootDir, 'e2e/src/support/stores.js'), { execArgv: [] });
  const [urls] = await Promise.race([once(child, 'message'), once(child, 'exit')]);
  if (!Array.isArray(urls))
    throw new Error('The clustered tests need the packages postgresql and redis-server.');
  [process.env.CLUSTER_POSTGRES_URL, process.env.CLUSTER_REDIS_URL] = urls;
  globalThis.testStores = child;
}

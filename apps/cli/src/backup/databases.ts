import type { Environment } from '@nearproof/platform/core';
import type { DataDirectory } from '../local/data-directory.js';
import { databasesOf, postgresSettings, type Databases } from '../local/postgres/databases.js';
import { startProcess } from '../local/processes.js';

/** For a directory whose `up` is stopped. If it has a PostgreSQL of its own, that runs for as long as `work` does. */
export async function withDatabases<Result>(
  directory: DataDirectory,
  environment: Environment,
  work: (databases: Databases) => Promise<Result>,
): Promise<Result> {
  if (environment.DATABASE_URL) return work(await databasesOf(directory, environment.DATABASE_URL));
  const postgres = await startProcess<{ url: string }>('postgres', {
    ...environment,
    ...postgresSettings(directory),
  });
  try {
    return await work(await databasesOf(directory, postgres.ready.url));
  } finally {
    await postgres.stop();
  }
}

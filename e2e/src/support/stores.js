// Debian's PostgreSQL and Redis, each with a password, for as long as the process that forked this one.
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Postgres, Redis } from '../../../dist/rig/src/index.js';

const folder = mkdtempSync(join(tmpdir(), 'nearproof-cluster-'));
chmodSync(folder, 0o711);
const stores = await Promise.all(
  [Postgres, Redis].map((Store) => Store.create(join(folder, Store.name), join(folder, 'log'))),
);
await Promise.all(stores.map(({ program }) => program.start()));
process.on('disconnect', async () => {
  await Promise.all(stores.map(({ program }) => program.retire('SIGINT')));
  rmSync(folder, { recursive: true, force: true });
});
process.send(stores.map(({ url }) => url));

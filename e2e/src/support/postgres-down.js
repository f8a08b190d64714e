import { once } from 'node:events';
import { rm } from 'node:fs/promises';

export default async function stopPostgres() {
  const { child, folder } = globalThis.testPostgres;
  child.kill();
  await once(child, 'close');
  await rm(folder, { recursive: true, force: true });
}

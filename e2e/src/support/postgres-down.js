import { once } from 'node:events';
import { rmSync } from 'node:fs';

export default async function stopPostgres() {
  const { child, folder } = globalThis.testPostgres;
  child.kill();
  await once(child, 'close');
  rmSync(folder, { recursive: true, force: true });
}

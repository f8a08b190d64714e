import { once } from 'node:events';

export default async function stopStores() {
  globalThis.testStores.disconnect();
  await once(globalThis.testStores, 'exit');
}

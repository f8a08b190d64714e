import { once } from 'node:events';
import { createServer } from 'node:net';
import { freePort } from './ports.js';

test('a port is given out once, though nothing listens on it yet, and can still be listened on', async () => {
  const port = await freePort();
  expect(await freePort(port)).not.toBe(port);
  const server = createServer().listen(port, '127.0.0.1');
  await once(server, 'listening');
  expect(server.address().port).toBe(port);
  server.close();
});

// A guarded resource: a live stream of a ward's monitors, cut the moment its reader leaves the ward.
//
//   npx nearproof guards add monitors --resource ward-3-records
//   GUARD_TOKEN=<the token> node examples/resource.js
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Guard, nodeGuard } from 'nearproof/guard';

const { ISSUER = 'http://127.0.0.1:7420', GUARD_TOKEN, PORT = '8080' } = process.env;
if (!GUARD_TOKEN) {
  console.error('Set GUARD_TOKEN to a token from "npx nearproof guards add".');
  process.exit(2);
}

const guard = new Guard({ issuer: ISSUER, token: GUARD_TOKEN });
await guard.ready();

const server = createServer();
await once(server.listen(Number(PORT), '127.0.0.1'), 'listening');
const publicUrl = `http://127.0.0.1:${server.address().port}`;
const admit = nodeGuard(guard, { publicUrl, resource: 'ward-3-records', action: 'read' });

server.on('request', async (request, response) => {
  const access = await admit(request, response);
  if (!access) return;

  response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
  const ticking = setInterval(() => response.write(`data: ${new Date().toISOString()}\n\n`), 1000);
  access.signal.addEventListener('abort', () => clearInterval(ticking));
});
console.log(`Guarding ${publicUrl}`);

// A guarded resource: a live stream of a ward's monitors, cut the moment its reader leaves the ward.
//
//   npx nearproof guards add monitors --resource ward-3-records
//   GUARD_TOKEN=<the token> node examples/resource.js
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Guard } from 'nearproof/guard';

const { ISSUER = 'http://127.0.0.1:7420', GUARD_TOKEN, PORT = '8080' } = process.env;
if (!GUARD_TOKEN) {
  console.error('Set GUARD_TOKEN to a token from "npx nearproof guards add".');
  process.exit(2);
}

const guard = new Guard({ issuer: ISSUER, token: GUARD_TOKEN });
await guard.ready();

const server = createServer(async (request, response) => {
  const { method, headers } = request;
  const verdict = await guard.check(
    { method, headers, url: origin + request.url },
    { resource: 'ward-3-records', action: 'read' },
  );
  if (!verdict.allowed) return response.writeHead(verdict.status, verdict.headers).end(verdict.message);

  response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
  const ticking = setInterval(() => response.write(`data: ${new Date().toISOString()}\n\n`), 1000);
  const unwatch = guard.watch(verdict, (reason) => {
    clearInterval(ticking);
    response.end(`event: ended\ndata: ${reason}\n\n`);
  });
  response.on('close', () => {
    clearInterval(ticking);
    unwatch();
  });
});

await once(server.listen(Number(PORT), '127.0.0.1'), 'listening');
const origin = `http://127.0.0.1:${server.address().port}`;
console.log(`Guarding ${origin}`);

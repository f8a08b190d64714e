import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A stretch of network that can be cut (connections reset) or stalled (bytes vanish). */
export async function startProxy(targetPort) {
  const sockets = new Set();
  let state = 'open';
  const server = createServer({ noDelay: true }, (near) => {
    if (state === 'cut') return near.destroy();
    const far = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (bytes) => state === 'open' && to.write(bytes));
      from.on('error', () => undefined);
      from.on('close', () => sockets.delete(from) && state !== 'stalled' && to.destroy());
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const reset = () => [...sockets].forEach((socket) => socket.destroy());
  return {
    port: server.address().port,
    cut() {
      state = 'cut';
      reset();
    },
    stall: () => (state = 'stalled'),
    /** Stalled connections stay dead, as they would after a route changed. */
    mend() {
      if (state === 'stalled') for (const socket of sockets) socket.removeAllListeners('data');
      state = 'open';
    },
    async stop() {
      reset();
      await once(server.close(), 'close');
    },
  };
}

import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Wire } from './wire.js';

const stops = [];
afterEach(() => Promise.all(stops.splice(0).map((stop) => stop())));

/** A wire to servers that each answer with their name and what they have heard. */
async function wireTo(...names) {
  const ports = [];
  for (const name of names) {
    const server = createServer((socket) =>
      socket.on('data', (bytes) => socket.write(`${name}:${bytes}`)).on('error', () => undefined),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    stops.push(() => server.close());
    ports.push(server.address().port);
  }
  const wire = await Wire.open(ports);
  stops.push(() => wire.stop());
  return wire;
}

const dial = ({ port }) => connect(port, '127.0.0.1').on('error', () => undefined);
const say = (socket, text) =>
  new Promise((resolve) => {
    socket.once('data', (bytes) => resolve(String(bytes))).once('close', () => resolve('closed'));
    socket.write(text);
  });

test('hands connections to its targets in turn', async () => {
  const wire = await wireTo('a', 'b');
  const answers = [await say(dial(wire), '1'), await say(dial(wire), '2'), await say(dial(wire), '3')];
  expect(answers).toEqual(['a:1', 'b:2', 'a:3']);
});

test('a cut ends old and new connections, until it is mended', async () => {
  const wire = await wireTo('a');
  const socket = dial(wire);
  await say(socket, 'before');
  wire.cut();
  expect([await say(socket, 'old'), await say(dial(wire), 'new')]).toEqual(['closed', 'closed']);
  wire.mend();
  expect(await say(dial(wire), 'after')).toBe('a:after');
});

test('a stall holds bytes while another wire carries many, and loses none', async () => {
  const [stalled, open] = [await wireTo('a'), await wireTo('b')];
  stalled.delay(Infinity);
  const held = say(dial(stalled), 'held');
  for (let trip = 0; trip < 10; trip++)
    expect(await Promise.race([held, say(dial(open), 'free')])).toBe('b:free');
  stalled.mend();
  expect(await held).toBe('a:held');
});

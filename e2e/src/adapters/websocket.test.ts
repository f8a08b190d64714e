import { once } from 'node:events';
import { createServer } from 'node:http';
import { accessOf, webSocketGuard } from '@nearproof/guard';
import { WebSocket, WebSocketServer } from 'ws';
import { eventually } from '../support/eventually.js';
import { gate } from '../support/wire.js';
import { begin, get, listen, OPTIONS, outcomeOf, stop, useSite } from './support.js';

const site = useSite();
const UPGRADE = {
  connection: 'upgrade',
  upgrade: 'websocket',
  'sec-websocket-version': '13',
  'sec-websocket-key': 'dGhlIHNhbXBsZSBub25jZQ==',
};
let server, peers, onError;

beforeEach(async () => {
  [peers, onError] = [[], jest.fn()];
  const sockets = new WebSocketServer({ noServer: true }).on('connection', (client, request) => {
    const peer = { ...accessOf(request), heard: [], closed: once(client, 'close') };
    peers.push(peer);
    client.on('message', (data) => (peer.heard.push(String(data)), client.send(`heard ${data}`)));
  });
  const resource = ({ url }) => decodeURIComponent(url.slice(1));
  const upgrade = webSocketGuard(site.guard, { ...OPTIONS, resource, onError }, sockets);
  server = await listen(createServer().on('upgrade', upgrade));
});
afterEach(() => stop(server));

async function connect(visit) {
  const headers = await visit.headers('/records', 'GET', OPTIONS.publicUrl.replace('http', 'ws'));
  const client = new WebSocket(`ws://127.0.0.1:${server.address().port}/records`, { headers });
  await once(client, 'open');
  return client;
}

test('a socket works until its session ends, and is closed with the reason', async () => {
  const visit = await site.visit();
  const client = await connect(visit);
  client.send('hello');
  expect(String(await once(client, 'message').then(([data]) => data))).toBe('heard hello');
  const closed = once(client, 'close');
  await visit.leave();
  expect([(await closed).map(String), peers[0].signal.reason.code]).toEqual([
    ['1008', 'left_extent'],
    'left_extent',
  ]);
});

test('a client that ignores the close is not heard, and is dropped', async () => {
  const visit = await site.visit();
  const client = await connect(visit);
  client.pause();
  peers[0].signal.addEventListener('abort', () => client.send('one more'));
  await visit.leave();
  expect([(await peers[0].closed)[0], peers[0].heard]).toEqual([1006, []]);
  client.terminate();
});

test('an upgrade without a ticket gets the denial, and one that cannot be checked a 500', async () => {
  expect(await outcomeOf(get(server, '/records', UPGRADE))).toEqual([401, 'ticket_missing']);
  expect((await get(server, '/%', UPGRADE)).status).toBe(500);
  expect([peers, onError.mock.calls[0][0].name]).toEqual([[], 'URIError']);
});

test('a client that leaves is no longer watched, even if it left during the check', async () => {
  const visit = await site.visit();
  (await connect(visit)).close();
  await eventually(() =>
    expect([site.watchers.size, peers[0].signal.reason.name]).toEqual([0, 'AbortError']),
  );

  const gone = gate();
  server.once('connection', (socket) => socket.once('close', gone.open));
  site.afterCheck = () => (hasty.socket.resetAndDestroy(), gone.opened);
  const hasty = begin(server, '/records', { ...UPGRADE, ...(await visit.headers('/records')) }).end();
  await gone.opened;
  site.afterCheck = undefined;
  await get(server, '/records', UPGRADE);
  expect([site.watchers.size, peers.length]).toEqual([0, 1]);
});

test('a server that would accept upgrades by itself is refused', () => {
  expect(() => webSocketGuard(site.guard, OPTIONS, new WebSocketServer({ server }))).toThrow(
    /noServer: true/,
  );
});

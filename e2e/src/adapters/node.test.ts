import { once } from 'node:events';
import { createServer } from 'node:http';
import * as http2 from 'node:http2';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { accessOf, nodeGuard } from '@nearproof/guard';
import { codeOf, eventually } from '../support/eventually.js';
import { answerOf, begin, get, LEFT_EVENT, listen, OPTIONS, outcomeOf, stop, useSite } from './support.js';

const site = useSite();
let server, handle;
const admit = nodeGuard(site.guard, OPTIONS);
async function listener(request, response) {
  const access = await admit(request, response);
  if (access) handle(response, access, request);
}
beforeAll(async () => (server = await listen(createServer(listener))));
afterAll(() => stop(server));

const EVENTS = { 'content-type': 'text/event-stream; charset=utf-8' };
const rawRequest = (version, headers) =>
  [`GET / HTTP/${version}`, 'host: a', ...Object.entries(headers).map((h) => h.join(': ')), '\r\n'].join(
    '\r\n',
  );

test('bad settings, and a route that no guard checked, are errors', () => {
  expect(() => nodeGuard(site.guard, { ...OPTIONS, publicUrl: '/api' })).toThrow(/publicUrl must be a URL/);
  expect(() => nodeGuard(site.guard, { ...OPTIONS, action: undefined })).toThrow(/action must be a name/);
  expect(() => accessOf({})).toThrow('No guard has checked this request.');
});

test('a request may pass several guards, and must satisfy each', async () => {
  const { headers, leave } = await site.visit();
  const behind = (wanted) => async (response, _access, request) => {
    if (await nodeGuard(site.guard, { ...OPTIONS, ...wanted })(request, response))
      response.writeHead(200, EVENTS).flushHeaders();
  };
  for (const [wanted, outcome] of [
    [{ action: 'write' }, [403, 'wrong_action']],
    [{ resource: 'drugs' }, [401, 'wrong_resource']],
  ]) {
    handle = behind(wanted);
    expect(await outcomeOf(get(server, '/', await headers('/')))).toEqual(outcome);
  }
  handle = behind({});
  const sent = await headers('/');
  const { status, done } = await get(server, '/', sent);
  expect([status, await outcomeOf(get(server, '/', sent))]).toEqual([200, [401, 'invalid_dpop_proof']]);
  await leave();
  expect((await done).text.split('event: ended')).toHaveLength(2);
});

test('the proof must name the path that the router sees', async () => {
  const { headers } = await site.visit();
  handle = (response) => response.end('"opened"');
  const refused = [401, 'invalid_dpop_proof'];
  for (const [target, signed, outcome] of [
    ['//elsewhere.invalid/a', '/a', refused],
    ['//elsewhere.invalid/a', '//elsewhere.invalid/a', [200, 'opened']],
    ['http://elsewhere.invalid?q', '/', [200, 'opened']],
    ['/a..b/.c?next=/../', '/a..b/.c', [200, 'opened']],
    ['/b/../a', '/a', refused],
    ['/b/%2E%2e/a', '/a', refused],
    ['/b\\a', '/b/a', refused],
    ['/../other', '/../other', refused],
    ['*', '*', refused],
  ]) {
    expect([target, await outcomeOf(get(server, target, await headers(signed)))]).toEqual([target, outcome]);
  }
});

test('a handler that ends a download on the signal cannot make it look whole', async () => {
  const visit = await site.visit();
  handle = (response, { signal }) => {
    response.write('page one');
    signal.addEventListener('abort', () => response.end('the end'));
  };
  const answer = await get(server, '/', await visit.headers('/'));
  await visit.leave();
  expect(await answer.done).toEqual({ text: 'page one', complete: false });
});

test('a pipeline under the signal stops, and the reason still arrives', async () => {
  const visit = await site.visit();
  let piping;
  handle = (response, { signal }) => {
    const source = new Readable({ read() {} });
    source.push('data: one\n\n');
    piping = codeOf(pipeline(source, response.writeHead(200, EVENTS), { signal }));
  };
  const answer = await get(server, '/', await visit.headers('/'));
  await visit.leave();
  expect(await answer.done).toEqual({ text: expect.stringMatching(LEFT_EVENT), complete: true });
  expect(await piping).toBe('ABORT_ERR');
});

test.each([
  ['an event stream', (response, bulk) => response.writeHead(200, EVENTS).write(bulk)],
  ['a body that the handler has ended', (response, bulk) => response.end(bulk)],
])('a client that stops reading loses what is queued of %s', async (_name, send) => {
  const visit = await site.visit();
  let closed;
  handle = (response) => {
    closed = once(response, 'close');
    send(response, Buffer.alloc(64 << 20));
  };
  const [response] = await once(begin(server, '/', await visit.headers('/')).end(), 'response');
  await visit.leave();
  await closed;
  expect(await codeOf(once(response.resume(), 'end'))).toBe('ECONNRESET');
});

test('an upload stops', async () => {
  const visit = await site.visit();
  let reading;
  handle = (_response, _access, request) => (reading = codeOf(text(request)));
  const upload = begin(server, '/', await visit.headers('/', 'PUT'), 'PUT');
  const answer = answerOf(upload);
  upload.write('part one');
  await eventually(() => expect(reading).toBeDefined());
  await visit.leave();
  expect(await outcomeOf(answer)).toEqual([401, 'left_extent']);
  expect(await reading).toMatch(/PREMATURE_CLOSE|ECONNRESET/);
});

test('an HTTP/1.0 download, which has no framing, is reset', async () => {
  const visit = await site.visit();
  handle = (response) => response.write('page one');
  const socket = connect(server.address().port, '127.0.0.1');
  socket.write(rawRequest('1.0', await visit.headers('/')));
  await once(socket, 'data');
  const ending = codeOf(once(socket, 'end'));
  await visit.leave();
  expect(await ending).toBe('ECONNRESET');
});

test('pipelined requests are released with their connection', async () => {
  const { headers } = await site.visit();
  handle = (response) => response.write('page one');
  const socket = connect(server.address().port, '127.0.0.1');
  socket.write(rawRequest('1.1', await headers('/')) + rawRequest('1.1', await headers('/')));
  await eventually(() => expect(site.watchers.size).toBe(2));
  socket.destroy();
  await eventually(() => expect(site.watchers.size).toBe(0));
});

test('under HTTP/2 a download is reset, and its connection serves on', async () => {
  const visit = await site.visit();
  handle = (response) => response.write('page one');
  const modern = await listen(http2.createServer(listener));
  const client = http2.connect(`http://127.0.0.1:${modern.address().port}`);
  try {
    const download = client.request(await visit.headers('/'));
    await once(download, 'data');
    const ending = codeOf(once(download, 'close'));
    await visit.leave();
    expect(await ending).toBe('ERR_HTTP2_STREAM_ERROR');
    expect(await text(client.request(await visit.headers('/')))).toContain('"code":"left_extent"');
  } finally {
    client.destroy();
    modern.close();
  }
});

test('confirmations keep a stream open past its ticket', async () => {
  const { world } = site;
  const visit = await site.visit();
  let stream;
  handle = (response, access) => {
    stream = { response, access };
    response.writeHead(200, EVENTS).flushHeaders();
  };
  const answer = await get(server, '/', await visit.headers('/'));
  for (let round = 0; round < 2; round++) {
    world.clock.advance(3 * 60_000);
    expect(await visit.nurse.confirm('ward-3-door')).toEqual(['confirmed']);
    await world.settle();
  }
  expect(world.clock.now()).toBeGreaterThan(stream.access.expiresAt);
  stream.response.write('data: later\n\n');
  await visit.leave();
  expect((await answer.done).text).toMatch(/^data: later\n\n\nevent: ended\ndata: {"reason":"left_extent"/);
});

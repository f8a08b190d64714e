import { fetchGuard } from '@nearproof/guard';
import { codeOf, eventually } from '../support/eventually.js';
import { gate } from '../support/wire.js';
import { verdictOf } from '../support/world.js';
import { LEFT_EVENT, OPTIONS, useSite } from './support.js';

const site = useSite();
let visit, cancel;
beforeEach(async () => ([visit, cancel] = [await site.visit(), jest.fn()]));

const requestFor = async (init = {}) =>
  new Request('http://internal.invalid/a?b', { headers: await visit.headers('/a', init.method), ...init });
const call = async (handler, init) => fetchGuard(site.guard, OPTIONS, handler)(await requestFor(init));

function endless(first, type = 'application/pdf') {
  const start = (output) => output.enqueue(new TextEncoder().encode(first));
  return new Response(new ReadableStream({ start, cancel }), { headers: { 'content-type': type } });
}

test('the handler gets the access and any further arguments, and its response passes', async () => {
  const handler = fetchGuard(site.guard, OPTIONS, (_request, { session }, context) =>
    Response.json({ session, context }, { status: 201, headers: { etag: '"1"' } }),
  );
  const response = await handler(await requestFor(), 'context');
  expect([response.status, response.headers.get('etag'), await response.json(), site.watchers.size]).toEqual([
    201,
    '"1"',
    { session: visit.session.id, context: 'context' },
    0,
  ]);
});

test('a denial does not reach the handler', async () => {
  const handler = jest.fn();
  const response = await call(handler, { headers: {} });
  expect([response.status, await verdictOf(response), handler.mock.calls]).toEqual([
    401,
    'ticket_missing',
    [],
  ]);
});

test('an event stream is given the reason', async () => {
  const text = (await call(() => endless('data: one\n\n', 'text/event-stream'))).text();
  await visit.leave();
  expect(await text).toMatch(LEFT_EVENT);
  expect(cancel.mock.calls[0][0].code).toBe('left_extent');
});

test('a download fails', async () => {
  const reading = codeOf((await call(() => endless('page one'))).text());
  await visit.leave();
  expect([await reading, cancel.mock.calls[0][0].code]).toEqual(['left_extent', 'left_extent']);
});

test('a response not yet made becomes the denial, and the late one is cancelled', async () => {
  const slow = gate();
  const pending = call(() => slow.opened.then(() => endless('page one')));
  await eventually(() => expect(site.watchers.size).toBe(1));
  await visit.leave();
  expect(await verdictOf(await pending)).toBe('left_extent');
  slow.open();
  await eventually(() => expect(cancel).toHaveBeenCalledTimes(1));
});

test('however a response ends, its watcher is released', async () => {
  await call(() => new Response(null, { status: 204 }));
  await call(() => endless('page one'), { method: 'HEAD' });
  await expect(call(() => Promise.reject(new Error('broken')))).rejects.toThrow('broken');
  await (await call(() => endless('page one'))).body.cancel();

  const [late, early] = [new AbortController(), new AbortController()];
  await call(() => endless('page one'), { signal: late.signal });
  late.abort();
  site.afterCheck = () => early.abort();
  await expect(call(jest.fn(), { signal: early.signal })).rejects.toMatchObject({ name: 'AbortError' });
  expect([site.watchers.size, cancel.mock.calls.length]).toEqual([0, 3]);
});

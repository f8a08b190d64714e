import 'reflect-metadata';
import { Readable } from 'node:stream';
import { Controller, Get, Module, Req, Sse, StreamableFile, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { accessOf, expressGuard, fastifyGuard, nestGuard } from '@nearproof/guard';
import express from 'express';
import Fastify from 'fastify';
import { createServer } from 'node:http';
import { from, finalize } from 'rxjs';
import { eventually } from '../support/eventually.js';
import { gate } from '../support/wire.js';
import { begin, get, LEFT_EVENT, listen, OPTIONS, outcomeOf, stop, useSite } from './support.js';

const site = useSite();
const options = {
  ...OPTIONS,
  action: async ({ query }) => {
    if (query.action === 'throw') throw new Error('no such action');
    return query.action ?? 'read';
  },
};

// No handler here heeds its signal.
let seen, slow, sources;
beforeEach(() => ([seen, slow, sources] = [[], gate(), []]));

function enter(request) {
  const access = accessOf(request);
  seen.push(access);
  return { session: access.session };
}

function endless(first) {
  const source = new Readable({ read() {}, objectMode: typeof first === 'object' });
  source.push(first);
  sources.push(source);
  return source;
}

async function startExpress() {
  const router = express.Router().use(expressGuard(site.guard, options));
  router.get('/record', (request, response) => response.json(enter(request)));
  router.get('/slow', (request, response) => {
    const body = enter(request);
    response.attachment('secret.json');
    void slow.opened.then(() => response.json(body).write('more'));
  });
  for (const [path, type, first] of [
    ['/events', 'text/event-stream', 'data: one\n\n'],
    ['/download', 'application/pdf', 'page one'],
  ]) {
    router.get(path, (request, response) => {
      enter(request);
      const source = endless(first);
      source.pipe(response.type(type)).on('close', () => source.destroy());
    });
  }
  const cors = (_request, response, next) => (response.set('access-control-allow-origin', '*'), next());
  return listen(createServer(express().use(cors).use('/ward', router)));
}

async function startFastify() {
  const app = Fastify();
  app.addHook('onRequest', async (_request, reply) => void reply.header('access-control-allow-origin', '*'));
  const routes = async (ward) => {
    ward.addHook('onRequest', fastifyGuard(site.guard, options));
    ward.get('/record', async (request) => enter(request));
    ward.get('/slow', async (request, reply) => {
      const body = enter(request);
      reply.header('content-disposition', 'attachment');
      await slow.opened;
      return body;
    });
    ward.get('/events', (request, reply) => {
      enter(request);
      return reply.type('text/event-stream').send(endless('data: one\n\n'));
    });
    ward.get('/download', (request, reply) => (enter(request), reply.send(endless('page one'))));
  };
  await app.register(routes, { prefix: '/ward' }).listen({ host: '127.0.0.1', port: 0 });
  return app.server;
}

async function startNest(platform) {
  @Controller('ward')
  @UseGuards(nestGuard(site.guard, options))
  class Ward {
    @Get('record')
    record(@Req() request) {
      return enter(request);
    }

    @Get('slow')
    async slow(@Req() request) {
      const body = enter(request);
      await slow.opened;
      return body;
    }

    @Sse('events')
    events(@Req() request) {
      enter(request);
      const source = endless({ data: 'one' });
      return from(source).pipe(finalize(() => source.destroy()));
    }

    @Get('download')
    download(@Req() request) {
      enter(request);
      return new StreamableFile(endless('page one'));
    }
  }
  @Module({ controllers: [Ward] })
  class App {}

  const app = await NestFactory.create(App, platform, { logger: false });
  app.enableCors();
  const server = await app.listen(0, '127.0.0.1');
  // So that only the adapter can close an idle connection.
  return Object.assign(server, { keepAliveTimeout: 0 });
}

describe.each([
  ['Express', startExpress],
  ['Fastify', startFastify],
  ['Nest on Express', () => startNest(new ExpressAdapter())],
  ['Nest on Fastify', () => startNest(new FastifyAdapter())],
])('%s', (_name, start) => {
  let server;
  beforeAll(async () => (server = await start()));
  afterAll(() => stop(server));
  const open = async (visit, path) => get(server, path, await visit.headers(path));
  const reasons = () => seen.map(({ signal }) => signal.reason?.code);

  test('a ticket opens a mounted route, whatever host the request names', async () => {
    const { session, headers } = await site.visit();
    for (const target of ['/ward/record?page=2', 'http://elsewhere.invalid/ward/record']) {
      const answer = get(server, target, { ...(await headers('/ward/record')), host: 'elsewhere.invalid' });
      expect(await outcomeOf(answer)).toEqual([200, { session: session.id }]);
      expect((await answer).headers['cache-control']).toBe('no-store');
    }
    await eventually(() => expect(site.watchers.size).toBe(0));
    expect(seen.map(({ signal }) => signal.aborted)).toEqual([false, false]);
  });

  test('a denial has its status, challenge, reason and CORS headers, and the handler does not run', async () => {
    const visit = await site.visit();
    const bare = await get(server, '/ward/record');
    expect(await outcomeOf(bare)).toEqual([401, 'ticket_missing']);
    expect(bare.headers).toMatchObject({
      'www-authenticate': expect.stringMatching(/^DPoP algs=/),
      'access-control-allow-origin': '*',
    });
    expect(await outcomeOf(open(visit, '/ward/record?action=write'))).toEqual([403, 'wrong_action']);
    expect(await outcomeOf(get(server, '/ward/record', await visit.headers('/record')))).toEqual([
      401,
      'invalid_dpop_proof',
    ]);
    expect((await open(visit, '/ward/record?action=throw')).status).toBe(500);
    expect(seen).toEqual([]);
  });

  test('an event stream is given the reason, and its source is closed', async () => {
    const visit = await site.visit();
    const answer = await open(visit, '/ward/events');
    await eventually(() => expect(answer.text).toContain('data: one'));
    await visit.leave();
    expect(await answer.done).toEqual({ text: expect.stringMatching(LEFT_EVENT), complete: true });
    expect(reasons()).toEqual(['left_extent']);
    await eventually(() => expect(sources[0].destroyed).toBe(true));
  });

  test('a download is broken off', async () => {
    const visit = await site.visit();
    const answer = await open(visit, '/ward/download');
    await visit.leave();
    expect(await answer.done).toEqual({ text: 'page one', complete: false });
    expect(reasons()).toEqual(['left_extent']);
  });

  test('a response not yet begun becomes the denial, and the late handler does no harm', async () => {
    const visit = await site.visit();
    const pending = open(visit, '/ward/slow');
    await eventually(() => expect(seen).toHaveLength(1));
    await visit.leave();
    expect(await outcomeOf(pending)).toEqual([401, 'left_extent']);
    const { headers } = await pending;
    expect([headers['access-control-allow-origin'], headers['content-disposition']]).toEqual([
      '*',
      undefined,
    ]);
    slow.open();
    expect(await outcomeOf(open(visit, '/ward/record'))).toEqual([401, 'left_extent']);
  });

  test('a client that leaves is no longer watched, even if it left during the check', async () => {
    const visit = await site.visit();
    const reading = begin(server, '/ward/events', await visit.headers('/ward/events')).end();
    await eventually(() => expect(site.watchers.size).toBe(1));
    reading.destroy();
    await eventually(() =>
      expect([site.watchers.size, seen[0].signal.reason.name]).toEqual([0, 'AbortError']),
    );

    const gone = gate();
    server.once('connection', (socket) => socket.once('close', gone.open));
    site.afterCheck = () => (hasty.destroy(), gone.opened);
    const hasty = begin(server, '/ward/events', await visit.headers('/ward/events')).end();
    await gone.opened;
    site.afterCheck = undefined;
    expect((await open(visit, '/ward/record')).status).toBe(200);
    await eventually(() => expect([site.watchers.size, seen.length]).toEqual([0, 2]));
  });
});

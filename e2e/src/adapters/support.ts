import { once } from 'node:events';
import { request } from 'node:http';
import { useWorld } from '../support/world.js';

/** Only ever signed for. The servers are on loopback, as if behind a proxy that strips the prefix. */
export const PUBLIC_URL = 'https://records.example.org/api';
export const OPTIONS = { publicUrl: PUBLIC_URL, resource: 'records', action: 'read' };

/** A world, and a view of its guard that counts watchers and can hold a check back. */
export function useSite() {
  const world = useWorld();
  const site = {
    world,
    guard: {
      async check(...args) {
        const verdict = await site.manager.guard.check(...args);
        await site.afterCheck?.();
        return verdict;
      },
      recheck: (access) => site.manager.guard.recheck(access),
      watch(...args) {
        const stop = site.manager.guard.watch(...args);
        const { watchers } = site;
        watchers.add(stop);
        return () => (watchers.delete(stop), stop());
      },
    },
    /** A nurse on the ward, with a session. */
    async visit(wanted) {
      const nurse = await world.addPerson();
      const session = await nurse.request(site.manager, wanted);
      const headers = (path, method, base = PUBLIC_URL) => nurse.phone.headers(session, base + path, method);
      return { nurse, session, headers, leave: () => nurse.confirm('lobby-door') };
    },
  };
  beforeAll(async () => (site.manager = await world.addResourceManager('main')));
  beforeEach(() => Object.assign(site, { watchers: new Set(), afterCheck: undefined }));
  return site;
}

export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

export const stop = (server) => server.close().closeAllConnections();

/** Starts a request whose target is exactly `path`, on a connection that asks to be kept. */
export function begin(server, path, headers, method = 'GET') {
  const { port } = server.address();
  const options = { host: '127.0.0.1', port, path, method, agent: false };
  return request({ ...options, headers: { connection: 'keep-alive', ...headers } }).on('error', () => {});
}

/** Resolves at the head of the answer. `done` has the body, and whether it arrived whole. */
export async function answerOf(outgoing) {
  const [response] = await once(outgoing, 'response');
  const answer = { status: response.statusCode, headers: response.headers, text: '' };
  response.on('data', (chunk) => (answer.text += chunk)).on('error', () => {});
  answer.done = new Promise((resolve) =>
    response.on('close', () => resolve({ text: answer.text, complete: response.complete })),
  );
  return answer;
}

export const get = (...args) => answerOf(begin(...args).end());

export async function outcomeOf(pending) {
  const { status, done } = await pending;
  const body = JSON.parse((await done).text);
  return [status, body.error?.code ?? body];
}

export const LEFT_EVENT = /\n\nevent: ended\ndata: {"reason":"left_extent","message":"[^"]+"}\n\n$/;

import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo, BlockList } from 'node:net';
import { unescape } from 'node:querystring';
import { Guard, NearproofError } from '@nearproof/guard';
import {
  Clock,
  listenError,
  Log,
  readSettings,
  sendJson,
  type Environment,
  type Service,
  type Surroundings,
} from '@nearproof/platform/core';
import { loadApplications, type Application } from './applications.js';
import { corsFor } from './browsers.js';
import { Cookies } from './cookies.js';
import { forbid, Gate, type Reply } from './gate.js';
import { familyOf, settingsSchema } from './settings.js';

/** Longer than a proxy keeps an idle connection, so that it never sends on one that is closing. */
const KEEP_ALIVE_MS = 130_000;

/** A guard that a reverse proxy asks about each request. */
export async function startForwardAuth(
  environment: Environment,
  { clock = new Clock(), logTo }: Surroundings = {},
): Promise<Service<{ url: string }>> {
  const settings = readSettings(settingsSchema, environment);
  const { NEARPROOF_HOST: host, NEARPROOF_PORT: port, NEARPROOF_GUARD_TOKEN: token } = settings;
  const applications = loadApplications(settings.NEARPROOF_APPLICATIONS);
  const log = new Log('Forward auth', settings.NEARPROOF_LOG_LEVEL, logTo);
  const now = () => clock.now();
  const guard = new Guard({
    issuer: settings.NEARPROOF_ISSUER,
    token,
    now,
    onError: (error) => log.warn('The revocation feed failed', error),
  });
  const gate = new Gate(guard, new Cookies(token, now), applications, now);

  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    route(request, settings.NEARPROOF_TRUSTED_PROXIES, applications, gate)
      .then(({ status, headers, body = {} }) =>
        sendJson(response, status, body, { ...headers, 'cache-control': 'no-store' }),
      )
      .catch((error: unknown) => {
        log.error('A check failed', error);
        response.writeHead(500).end();
      });
  });
  const stop = async () => {
    server.close().closeAllConnections();
    await guard.close();
  };
  try {
    // With the Resource Manager away it starts all the same, and refuses until that is back.
    await guard.ready(2000).catch((error: unknown) => {
      if (error instanceof NearproofError && error.code === 'unauthenticated') throw error;
    });
    await once(server.listen(port, host), 'listening').catch((error: unknown) => {
      throw listenError(error, 'forward auth', host, port);
    });
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    ready: {
      url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    },
    stop,
  };
}

async function route(
  { socket, method, url = '', headers }: IncomingMessage,
  proxies: BlockList,
  applications: ReadonlyMap<string, Application>,
  gate: Gate,
): Promise<Reply> {
  if (url === '/healthz') return { status: 200, body: { status: 'ok' } };
  const { remoteAddress: peer = '' } = socket;
  if (!proxies.check(peer, familyOf(peer)))
    return forbid('untrusted_proxy', `${peer} is not in NEARPROOF_TRUSTED_PROXIES.`);

  const [, kind, name = '', requestId, query] =
    /^\/(check|cookie)\/([^/?]+)(?:\/([\w-]+))?(?:\?(.*))?$/.exec(url) ?? [];
  const application = applications.get(unescape(name));
  const parameters = new URLSearchParams(query);
  if (application && kind === 'check') {
    const reply = await gate.check(application, headers, requestId);
    // nginx takes no redirect from here, and makes its own from the Location of a 401. Other proxies ask for one.
    if (!parameters.has('redirect') || !reply.headers?.location) return reply;
    return { ...reply, status: 303, headers: { ...reply.headers, 'referrer-policy': 'no-referrer' } };
  }
  if (application?.cookie && method === 'OPTIONS') return { status: 200, headers: corsFor(application) };
  if (application?.cookie && method === 'POST') {
    const reply = await gate.giveCookie(application, headers);
    return { ...reply, headers: { ...reply.headers, ...corsFor(application) } };
  }
  if (application?.cookie && method === 'GET') return gate.followLink(application, parameters);
  const message = 'Ask /check/<application>, or /cookie/<application> for one with "cookie: true".';
  return { status: 404, body: { error: { code: 'not_found', message } } };
}

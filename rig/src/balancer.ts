import { Agent, request as send, type IncomingMessage, type ServerResponse } from 'node:http';
import { serveOnLoopback } from '@nearproof/platform/core';
import { pause } from '@nearproof/protocol';
import { exchange } from './http.js';
import { freePort, urlOf } from './ports.js';

const CHECK_EVERY_MS = 500;
const CHECK_TIMEOUT_MS = 1000;

export interface Balancer {
  port: number;
  stop(): Promise<void>;
}

/**
 * Hands each HTTP request to the next replica, and never retries one. It asks only whether a replica is alive, and
 * not whether it is ready, so it hides no wrong answer from one that has lost its database or its lease.
 */
export async function startBalancer(ports: readonly number[]): Promise<Balancer> {
  const replicas = ports.map((port) => ({ port, isAlive: true }));
  const agent = new Agent({ keepAlive: true });
  const stopping = new AbortController();
  let turn = 0;

  const forward = (request: IncomingMessage, response: ServerResponse) => {
    const alive = replicas.filter(({ isAlive }) => isAlive);
    const choice = alive.length > 0 ? alive : replicas;
    const { method, url: path, headers } = request;
    const port = choice[turn++ % choice.length]?.port;
    const onward = send({ host: '127.0.0.1', port, method, path, headers, agent }, (answer) => {
      answer.on('error', () => response.destroy());
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    request.pipe(onward.on('error', () => response.destroy()));
    response.on('close', () => response.writableFinished || onward.destroy());
  };

  const port = await freePort();
  const server = await serveOnLoopback('a balancer', port, forward);
  const checks = replicas.map(async (replica) => {
    while (!stopping.signal.aborted) {
      const reply = await exchange(`${urlOf(replica.port)}/healthz`, { timeoutMs: CHECK_TIMEOUT_MS });
      replica.isAlive = reply?.status === 200;
      await pause(CHECK_EVERY_MS, stopping.signal);
    }
  });
  return {
    port,
    async stop() {
      stopping.abort();
      agent.destroy();
      await Promise.all([server.stop(), ...checks]);
    },
  };
}

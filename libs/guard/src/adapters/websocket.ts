import { NearproofError } from '@nearproof/protocol';
import type { Denial } from '../verdict.js';
import { admitted } from './access-of.js';
import { gate, hold, type AdapterOptions, type Checker } from './gate.js';
import { headOf, type NodeRequest, type NodeSocket } from './node-types.js';
import { answerTo, GRACE_MS } from './wire.js';

/** RFC 6455 sections 7.4.1 and 5.5. */
const POLICY_VIOLATION = 1008;
const MAX_REASON_LENGTH = 123;

export interface UpgradeSocket extends NodeSocket {
  on(event: 'error', listener: () => void): unknown;
  end(data: string, done: () => void): unknown;
}

export interface WebSocketLike {
  close(code: number, reason: string): void;
  removeAllListeners(event: 'message'): unknown;
}

/** A `WebSocketServer` from `ws`. */
export interface WebSocketServerLike {
  options: { noServer?: boolean };
  handleUpgrade(
    request: unknown,
    socket: unknown,
    head: unknown,
    done: (client: WebSocketLike) => void,
  ): void;
  emit(event: 'connection', client: unknown, request: unknown): unknown;
}

export interface WebSocketOptions<Request> extends AdapterOptions<Request> {
  /** Told when `resource`, `action` or `object` throws. The client gets a 500. */
  onError?: (error: unknown) => void;
}

/** A listener for node:http's `upgrade`. The server's `connection` listeners call `accessOf(request)`. */
export function webSocketGuard<Request extends NodeRequest>(
  guard: Checker,
  options: WebSocketOptions<Request>,
  server: WebSocketServerLike,
) {
  // Any other kind accepts upgrades by itself, unchecked.
  if (!server.options.noServer) {
    throw new NearproofError('invalid_setting', 'Create the WebSocketServer with { noServer: true }.');
  }
  const check = gate(guard, options);

  return (request: Request, socket: UpgradeSocket, head: Uint8Array): void => {
    // Node hands the socket over with no error listener.
    socket.on('error', () => socket.destroy());
    check(request, headOf(request)).then(
      (verdict) => {
        if (socket.destroyed) return;
        if (!verdict.allowed) {
          answer(socket, answerTo(verdict));
          return;
        }

        let client: WebSocketLike | undefined;
        const { access, abandon } = hold(guard, verdict, (denial, abort) => {
          abort();
          if (client) close(client, socket, denial);
          else answer(socket, answerTo(denial));
        });
        socket.once('close', abandon);
        admitted.set(request, access);
        server.handleUpgrade(request, socket, head, (opened) => {
          client = opened;
          server.emit('connection', client, request);
        });
      },
      (error: unknown) => {
        answer(socket, { status: 500, headers: {}, body: '' });
        options.onError?.(error);
      },
    );
  };
}

function close(client: WebSocketLike, socket: UpgradeSocket, { reason }: Denial): void {
  // `ws` goes on delivering messages until the client agrees to close.
  client.removeAllListeners('message');
  client.close(POLICY_VIOLATION, reason.slice(0, MAX_REASON_LENGTH));
  const timer = setTimeout(() => socket.destroy(), GRACE_MS);
  socket.once('close', () => clearTimeout(timer));
}

function answer(
  socket: UpgradeSocket,
  { status, headers, body }: { status: number; headers: Record<string, string>; body: string },
): void {
  const all = { ...headers, connection: 'close', 'content-length': new TextEncoder().encode(body).length };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.end(`HTTP/1.1 ${status} Refused\r\n${lines.join('')}\r\n${body}`, () => socket.destroy());
}

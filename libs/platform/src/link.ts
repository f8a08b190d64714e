// The calling side of the link. It loads no database driver, so that a device can use it.
import type { Socket } from 'node:net';
import {
  isShed,
  LINK,
  LINK_SERVER_NAME,
  linkResult,
  MAX_LEASE_MS,
  NearproofError,
  parse,
  Refusal,
  type LinkPattern,
  type LinkReply,
  type LinkRequest,
} from '@nearproof/protocol';
import { ClientTCP } from '@nestjs/microservices';
import { defer, firstValueFrom, mergeMap, timeout, TimeoutError } from 'rxjs';

const TIMEOUT_MS = 5000;

/** Under a strict rule the answer to a request may be held back for a whole lease. */
const TIMEOUTS_MS: Partial<Record<LinkPattern, number>> = {
  'session.open': TIMEOUT_MS + MAX_LEASE_MS,
  'notices.fetch': 2500,
};

export const unreachable = (cause?: unknown) =>
  new NearproofError('unavailable', 'The link to the Role Manager is down.', { cause });

export interface LinkIdentity {
  certificate: string;
  authority: string;
  privateKey: string;
}

/** What is written in this turn of the event loop leaves in one system call. */
export function gatherWrites(socket: Socket): void {
  if (socket.writableCorked > 0) return;
  socket.cork();
  setImmediate(() => socket.uncork());
}

/** The connection to the Role Manager. It reconnects on the next call after it is lost. */
export class LinkClient {
  readonly #client: ClientTCP;
  #socket?: Socket;
  #closed = false;

  constructor(address: string, { certificate, authority, privateKey }: LinkIdentity) {
    const [, host, port] = /^\[?(.+?)\]?:(\d+)$/.exec(address) ?? [];
    const tlsOptions = { cert: certificate, key: privateKey, ca: authority, servername: LINK_SERVER_NAME };
    this.#client = new ClientTCP({ host, port: Number(port), tlsOptions });
  }

  /** Throws the Role Manager's `Refusal`, or `unavailable` when the outcome is unknown. */
  async call<P extends LinkPattern>(pattern: P, request: LinkRequest<P>): Promise<LinkReply<P>> {
    if (this.#closed) throw unreachable();
    const exchange = defer(() => this.#connect()).pipe(
      mergeMap(() => this.#client.send<unknown>(pattern, request)),
      timeout(TIMEOUTS_MS[pattern] ?? TIMEOUT_MS),
    );
    const result = await firstValueFrom(exchange)
      .then((raw) => linkResult.parse(raw))
      .catch((error: unknown) => {
        // A link that drops packets never closes by itself. The steady poll for notices is the one to notice.
        if (error instanceof TimeoutError && pattern === 'notices.fetch') this.#reset();
        throw unreachable(error);
      });
    if (!result.error) return parse(LINK[pattern].reply, result.reply, 'invalid_message') as LinkReply<P>;
    const { code, message, refusal } = result.error;
    if (refusal || code === 'invalid_envelope') throw new Refusal(code, message);
    const error = new NearproofError(code, message);
    throw isShed(error) ? error : unreachable(error);
  }

  close(): void {
    this.#closed = true;
    this.#reset();
  }

  async #connect(): Promise<void> {
    await this.#client.connect();
    const socket = this.#client.unwrap<Socket>();
    if (socket !== this.#socket) this.#socket = socket.setNoDelay();
    gatherWrites(socket);
  }

  #reset(): void {
    this.#client.close();
    this.#socket?.destroy();
  }
}

import { NearproofError } from '@nearproof/protocol';
import type { Denial } from '../verdict.js';
import { gate, hold, type AdapterOptions, type Checker, type Hold, type LiveAccess } from './gate.js';
import { answerTo, endedEvent, isEventStream, NO_STORE } from './wire.js';

type Cut = (denial: Denial) => void;

/** Wraps a handler from `Request` to `Response`. Any further arguments follow the access. */
export function fetchGuard<Incoming extends Request, Rest extends unknown[]>(
  guard: Checker,
  options: AdapterOptions<Incoming>,
  handler: (request: Incoming, access: LiveAccess, ...rest: Rest) => Response | Promise<Response>,
) {
  const check = gate(guard, options);
  return async (request: Incoming, ...rest: Rest): Promise<Response> => {
    const verdict = await check(request, request);
    if (!verdict.allowed) return refusal(verdict);
    request.signal.throwIfAborted();

    return new Promise((resolve, reject) => {
      let cut: Cut = (denial) => resolve(refusal(denial));
      const held = hold(guard, verdict, (denial, abort) => {
        abort();
        cut(denial);
      });
      request.signal.addEventListener('abort', held.abandon, { once: true });

      const respond = async () => {
        const response = await handler(request, held.access, ...rest);
        const { signal } = held.access;
        if (signal.aborted) discard(response.body, signal.reason);
        signal.throwIfAborted();
        if (response.status === 101) {
          throw new NearproofError('invalid_setting', 'fetchGuard cannot watch a WebSocket.');
        }
        const { body, status, statusText } = response;
        const headers = new Headers(response.headers);
        if (!headers.has('cache-control')) headers.set('cache-control', NO_STORE);
        // A server need not read or cancel the body of an answer to HEAD.
        if (!body || request.method === 'HEAD') {
          discard(body);
          held.release();
          resolve(new Response(null, { status, statusText, headers }));
          return;
        }
        const relayed = relay(body, held, isEventStream(headers.get('content-type')));
        cut = relayed.cut;
        resolve(new Response(relayed.body, { status, statusText, headers }));
      };
      respond().catch((error: unknown) => {
        held.release();
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- frameworks throw responses too
        reject(error);
      });
    });
  };
}

function refusal(denial: Denial): Response {
  const { body, ...init } = answerTo(denial);
  return new Response(body, init);
}

function discard(source: { cancel(reason: unknown): Promise<void> } | null, reason?: unknown): void {
  source?.cancel(reason).catch(() => undefined);
}

/** Passes a body on, reading no further ahead than the client, until it is cut. */
function relay(source: ReadableStream<Uint8Array>, held: Hold, events: boolean) {
  const reader = source.getReader();
  const { signal } = held.access;
  let output: ReadableStreamDefaultController<Uint8Array>;
  const body = new ReadableStream<Uint8Array>(
    {
      start: (controller) => void (output = controller),
      async pull() {
        try {
          const { done, value } = await reader.read();
          if (signal.aborted) return;
          if (done) {
            held.release();
            output.close();
          } else {
            output.enqueue(value);
          }
        } catch (error) {
          held.release();
          if (!signal.aborted) throw error;
        }
      },
      cancel: held.abandon,
    },
    { highWaterMark: 0 },
  );
  signal.addEventListener('abort', () => {
    discard(reader, signal.reason);
    // An event stream whose session has ended is left for `cut`.
    if (!events || !(signal.reason instanceof NearproofError)) output.error(signal.reason);
  });
  const cut: Cut = (denial) => {
    if (!events) return;
    output.enqueue(new TextEncoder().encode(endedEvent(denial)));
    output.close();
  };
  return { body, cut };
}

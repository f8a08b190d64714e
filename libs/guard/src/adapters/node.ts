import { admitted } from './access-of.js';
import { cut, refuse } from './cut.js';
import { gate, hold, type AdapterOptions, type Checker, type LiveAccess } from './gate.js';
import { mute } from './mute.js';
import { headOf, type HeaderValues, type NodeRequest, type NodeResponse } from './node-types.js';
import { NO_STORE } from './wire.js';

/** Node's own objects beneath a framework's, and the headers that the framework has set so far. */
interface Exchange {
  incoming: NodeRequest;
  response: NodeResponse;
  headers: () => HeaderValues;
}

/** What every adapter over node:http does. Resolves to nothing if the handler must not run. */
export function admitter<Request extends object>(guard: Checker, options: AdapterOptions<Request>) {
  const check = gate(guard, options);
  return async (request: Request, exchange: Exchange): Promise<LiveAccess | undefined> => {
    const { incoming, response } = exchange;
    const { socket } = incoming;
    const verdict = await check(request, headOf(incoming));
    // 'close' may have passed during the check, and then nothing would release a watcher.
    if (socket.destroyed || response.writableEnded) return undefined;

    // Such as CORS headers, which a denial needs too. The handler's own must not go out with one.
    const kept = exchange.headers();
    if (!verdict.allowed) {
      if (response.headersSent) cut(incoming, response, verdict, kept);
      else refuse(response, verdict, kept);
      mute(response);
      return undefined;
    }

    // Once any header is set, Node also records those given to writeHead, where `cut` finds the content type.
    if (!response.headersSent && !response.getHeader('cache-control')) {
      response.setHeader('cache-control', NO_STORE);
    }
    const { access, release, abandon } = hold(guard, verdict, (denial, abort) => {
      // Muted, so that a handler which hears the signal cannot end a download as if it were whole.
      const unmute = mute(response);
      abort();
      unmute();
      cut(incoming, response, denial, kept);
      mute(response);
    });
    response.once('close', () => {
      socket.off('close', abandon);
      if (response.writableEnded) release();
      else abandon();
    });
    // A pipelined response is not told when its connection closes.
    if (response.socket === null) socket.once('close', abandon);
    admitted.set(request, access);
    return access;
  };
}

/** For node:http. The function resolves to the access, or to nothing once the request has been dealt with. */
export function nodeGuard<Request extends NodeRequest>(guard: Checker, options: AdapterOptions<Request>) {
  const admit = admitter(guard, options);
  return (request: Request, response: NodeResponse): Promise<LiveAccess | undefined> =>
    admit(request, { incoming: request, response, headers: () => response.getHeaders() });
}

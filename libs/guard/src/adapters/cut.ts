import type { Denial } from '../verdict.js';
import { isHttp1, type HeaderValues, type NodeRequest, type NodeResponse } from './node-types.js';
import { answerTo, endedEvent, GRACE_MS, isEventStream } from './wire.js';

/** Answers with the denial. Of the headers set so far, only those in `kept` are sent. */
export function refuse(response: NodeResponse, denial: Denial, kept: HeaderValues): void {
  const { status, headers, body } = answerTo(denial);
  const all: HeaderValues = { ...kept, ...headers, 'content-length': new TextEncoder().encode(body).length };
  for (const name of Object.keys(response.getHeaders())) response.removeHeader(name);
  for (const [name, value] of Object.entries(all)) if (value !== undefined) response.setHeader(name, value);
  response.writeHead(status);
  response.end(body);
}

/** Ends a response whose session is over, with the reason if there is still a way to give it. */
export function cut(request: NodeRequest, response: NodeResponse, denial: Denial, kept: HeaderValues): void {
  const destroy = destroyerOf(request, response, denial);
  if (!response.headersSent) {
    refuse(response, denial, isHttp1(request) ? { ...kept, connection: 'close' } : kept);
  } else if (isEventStream(response.getHeader('content-type')) && !response.writableEnded) {
    response.end(endedEvent(denial));
  } else {
    destroy();
    return;
  }
  // A client that has stopped reading would otherwise keep what is queued for it.
  const timer = setTimeout(destroy, GRACE_MS);
  response.once('close', () => {
    clearTimeout(timer);
    if (!request.complete) request.destroy();
  });
}

/** Breaks a response off so that it cannot look complete. */
function destroyerOf(request: NodeRequest, response: NodeResponse, { message }: Denial): () => void {
  const destroy = response.destroy.bind(response);
  return () => {
    // HTTP/1.0, which proxies still speak, ends a body by closing, so only a reset shows that it is short.
    if (request.httpVersion === '1.0') reset(request);
    // Without an error, an HTTP/2 stream is closed with NO_ERROR.
    destroy(isHttp1(request) ? undefined : new Error(message));
  };
}

function reset({ socket }: NodeRequest): void {
  try {
    socket.resetAndDestroy?.();
  } catch {
    // Only plain TCP can be reset.
  }
}

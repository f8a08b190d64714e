import type { Denial } from '../verdict.js';

/** How long a client has to take the reason before its connection is destroyed. */
export const GRACE_MS = 1000;

/** A stored copy would outlive the session. */
export const NO_STORE = 'no-store';

export function answerTo({ status, headers, reason, message }: Denial) {
  return {
    status,
    headers: { ...headers, 'content-type': 'application/json', 'cache-control': NO_STORE },
    body: JSON.stringify({ error: { code: reason, message } }),
  };
}

export const isEventStream = (contentType: unknown): boolean =>
  /^text\/event-stream\s*(;|$)/i.test(String(contentType));

/** Starts with one line break, not two: a half-written event joins this one instead of passing for whole. */
export const endedEvent = ({ reason, message }: Denial): string =>
  `\nevent: ended\ndata: ${JSON.stringify({ reason, message })}\n\n`;

import { Agent, request } from 'node:http';

/** It lets go of an idle connection before Node's servers do, so that no request meets one that is closing. */
const agent = new Agent({ keepAlive: true, timeout: 4000 });

export interface Exchange {
  method?: string;
  headers?: Record<string, string>;
  body?: string;
  timeoutMs?: number;
}

export interface Reply {
  status: number;
  text: string;
}

/**
 * One HTTP request, at a fraction of the processor time that `fetch` takes from the system under test.
 * Resolves to nothing if no whole answer came. `onText` sees the answer as it arrives.
 */
export function exchange(
  url: string,
  { method = 'GET', headers, body, timeoutMs = 30_000 }: Exchange = {},
  onText?: (text: string) => void,
): Promise<Reply | undefined> {
  return new Promise((resolve) => {
    const finish = (reply?: Reply) => {
      clearTimeout(timer);
      resolve(reply);
    };
    const sent = request(url, { method, headers, agent }, (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (chunk: string) => {
        text += chunk;
        onText?.(chunk);
      });
      response.on('end', () => finish({ status: response.statusCode ?? 0, text }));
      response.on('error', () => finish());
    });
    const timer = setTimeout(() => sent.destroy(new Error('No answer in time.')), timeoutMs);
    sent.on('error', () => finish()).end(body);
  });
}

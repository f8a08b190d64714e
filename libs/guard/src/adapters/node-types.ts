// The parts of node:http and node:http2 that the adapters use, so that a consumer needs no @types for them.

export type HeaderValues = Record<string, number | string | string[] | undefined>;

export interface NodeSocket {
  readonly destroyed: boolean;
  once(event: 'close', listener: () => void): unknown;
  off(event: 'close', listener: () => void): unknown;
  destroy(): unknown;
  destroySoon?(): unknown;
  resetAndDestroy?(): unknown;
}

export interface NodeRequest {
  method?: string;
  url?: string;
  /** Where Express and Fastify keep the target when a mounted router or a rewrite changes `url`. */
  originalUrl?: string;
  headers: Record<string, string | string[] | undefined>;
  httpVersion: string;
  complete: boolean;
  socket: NodeSocket;
  destroy(): unknown;
}

export interface NodeResponse {
  readonly headersSent: boolean;
  readonly writableEnded: boolean;
  /** Null while the response waits behind another on its connection. */
  readonly socket: unknown;
  getHeader(name: string): unknown;
  getHeaders(): HeaderValues;
  setHeader(name: string, value: number | string | string[]): unknown;
  removeHeader(name: string): unknown;
  writeHead(status: number): unknown;
  end(body: string): unknown;
  destroy(error?: Error): unknown;
  once(event: 'close', listener: () => void): unknown;
}

export const headOf = ({ method, originalUrl, url, headers }: NodeRequest) => ({
  method,
  url: originalUrl ?? url ?? '',
  headers,
});

/** Under HTTP/2 the connection is shared with other requests, and must be left alone. */
export const isHttp1 = (request: NodeRequest): boolean => request.httpVersion.startsWith('1.');

import { hashToken, jsonListener, serveOnLoopback, type LoopbackServer } from '@nearproof/platform/core';
import { NearproofError } from '@nearproof/protocol';

export interface Control {
  port: number;
  token: string;
}

/** The console calls from a browser. No cookie is read, so a page without the token gains nothing. */
const CORS = new Map([
  ['access-control-allow-origin', '*'],
  ['access-control-allow-headers', 'authorization, content-type'],
  ['access-control-max-age', '3600'],
]);

/** Takes `POST /<name>` from whoever has the token. */
export function serveControl(
  { port, token }: Control,
  obey: (name: string, body: unknown) => Promise<unknown>,
): Promise<LoopbackServer> {
  const answer = jsonListener(({ url = '', headers: { authorization = '' } }, body) => {
    if (hashToken(authorization) !== hashToken(`Bearer ${token}`))
      throw new NearproofError('unauthenticated', 'The simulation needs the token in its data directory.');
    return obey(url.slice(1), body);
  });
  return serveOnLoopback('the simulation', port, (request, response) => {
    response.setHeaders(CORS);
    if (request.method === 'OPTIONS') response.writeHead(204).end();
    else answer(request, response);
  });
}

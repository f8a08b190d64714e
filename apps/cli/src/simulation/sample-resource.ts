import type { IncomingMessage, ServerResponse } from 'node:http';
import { explain, type Access, type Guard } from '@nearproof/guard';
import { sendJson, serveOnLoopback, type LoopbackServer } from '@nearproof/platform/core';
import { name } from '@nearproof/protocol';
import { z } from 'zod';

const target = z.tuple([name, name]);

/** Stands in for every resource in the policy, at `/<resource>/<action>`. With `?stream` it stays open. */
export async function serveSampleResource(guard: Guard, port: number): Promise<LoopbackServer> {
  const respond = async (request: IncomingMessage, response: ServerResponse) => {
    const url = new URL(server.url + (request.url ?? ''));
    const [resource, action] = target.parse(url.pathname.slice(1).split('/').map(decodeURIComponent));
    const verdict = await guard.check(
      { method: request.method, url: url.href, headers: request.headers },
      { resource, action },
    );
    if (!verdict.allowed) {
      sendJson(
        response,
        verdict.status,
        { error: { code: verdict.reason, message: verdict.message } },
        verdict.headers,
      );
    } else if (url.searchParams.has('stream')) {
      stream(guard, verdict, response);
    } else {
      sendJson(response, 200, { resource, action, subject: verdict.subject });
    }
  };
  const server = await serveOnLoopback('the sample resource', port, (request, response) => {
    respond(request, response).catch(() => {
      sendJson(response, 404, {
        error: { code: 'not_found', message: 'The path must be /<resource>/<action>.' },
      });
    });
  });
  return server;
}

function stream(guard: Guard, access: Access, response: ServerResponse): void {
  const event = (type: string, data: object) => `event: ${type}\ndata: ${JSON.stringify(data)}\n\n`;
  response
    .writeHead(200, { 'content-type': 'text/event-stream' })
    .write(event('open', { resource: access.resource }));
  const stop = guard.watch(access, (reason) =>
    response.end(event('ended', { reason, message: explain(reason) })),
  );
  response.once('close', stop);
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import { nodeGuard, type Guard } from '@nearproof/guard';
import { sendJson, serveOnLoopback, type LoopbackServer } from '@nearproof/platform/core';
import { name } from '@nearproof/protocol';
import { z } from 'zod';

const target = z.tuple([name, name, name.optional()]);

/** Stands in for every resource in the policy, at `/<resource>/<action>[/<object>]`. With `?stream` it stays open. */
export async function serveSampleResource(guard: Guard, port: number): Promise<LoopbackServer> {
  const respond = async (request: IncomingMessage, response: ServerResponse) => {
    const url = new URL(server.url + (request.url ?? ''));
    const [resource, action, object] = target.parse(url.pathname.slice(1).split('/').map(decodeURIComponent));
    const access = await nodeGuard(guard, { publicUrl: server.url, resource, action, object: () => object })(
      request,
      response,
    );
    if (!access) return;
    if (url.searchParams.has('stream')) {
      response
        .writeHead(200, { 'content-type': 'text/event-stream' })
        .write(`event: open\ndata: ${JSON.stringify({ resource })}\n\n`);
    } else {
      sendJson(response, 200, { resource, action, object, subject: access.subject });
    }
  };
  const server = await serveOnLoopback('the sample resource', port, (request, response) => {
    respond(request, response).catch(() => {
      sendJson(response, 404, {
        error: {
          code: 'not_found',
          message: 'The path must be /<resource>/<action>, and then perhaps /<object>.',
        },
      });
    });
  });
  return server;
}

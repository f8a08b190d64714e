import type { AdapterOptions, Checker } from './gate.js';
import type { HeaderValues, NodeRequest, NodeResponse } from './node-types.js';
import { admitter } from './node.js';

export interface FastifyRequestLike {
  raw: NodeRequest;
}

export interface FastifyReplyLike {
  raw: NodeResponse;
  getHeaders(): HeaderValues;
  hijack(): unknown;
}

/** A Fastify `onRequest` or `preHandler` hook. Handlers after it call `accessOf(request)`. */
export function fastifyGuard<Request extends FastifyRequestLike>(
  guard: Checker,
  options: AdapterOptions<Request>,
) {
  const admit = admitter(guard, options);
  // Not typed as `Request`, which Fastify's route options would infer as `never`.
  return async (request: FastifyRequestLike, reply: FastifyReplyLike): Promise<void> => {
    const exchange = { incoming: request.raw, response: reply.raw, headers: () => reply.getHeaders() };
    // Without this, Fastify would run the handler for a client that left before it could be refused.
    if (!(await admit(request as Request, exchange))) reply.hijack();
  };
}

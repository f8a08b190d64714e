import { NearproofError } from '@nearproof/protocol';
import type { FastifyReplyLike, FastifyRequestLike } from './fastify.js';
import type { AdapterOptions, Checker } from './gate.js';
import { isHttp1, type NodeRequest, type NodeResponse } from './node-types.js';
import { admitter } from './node.js';

export interface NestContextLike {
  getType(): string;
  switchToHttp(): { getRequest(): unknown; getResponse(): unknown };
}

/**
 * A Nest guard for HTTP routes on either platform. Handlers call `accessOf(request)`.
 * It sends a denial itself: an exception from another copy of @nestjs/common would become a 500.
 */
export function nestGuard<Request extends NodeRequest | FastifyRequestLike>(
  guard: Checker,
  options: AdapterOptions<Request>,
) {
  const admit = admitter(guard, options);
  return {
    async canActivate(context: NestContextLike): Promise<boolean> {
      if (context.getType() !== 'http') {
        throw new NearproofError('invalid_setting', 'nestGuard protects HTTP routes only.');
      }
      const request = context.switchToHttp().getRequest() as Request;
      const reply = context.switchToHttp().getResponse() as NodeResponse | FastifyReplyLike;
      const [incoming, response] =
        'hijack' in reply
          ? [(request as FastifyRequestLike).raw, reply.raw]
          : [request as NodeRequest, reply];

      const access = await admit(request, { incoming, response, headers: () => reply.getHeaders() });
      if (!access) return false;
      // Nest unsubscribes from an @Sse() observable when the connection closes, not when the response ends.
      response.once('close', () => {
        if (access.signal.aborted && isHttp1(incoming)) incoming.socket.destroySoon?.();
      });
      return true;
    },
  };
}

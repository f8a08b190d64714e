import type { AdapterOptions, Checker } from './gate.js';
import type { NodeRequest, NodeResponse } from './node-types.js';
import { nodeGuard } from './node.js';

/** Express middleware. Handlers after it call `accessOf(request)`. */
export function expressGuard<Request extends NodeRequest>(guard: Checker, options: AdapterOptions<Request>) {
  const admit = nodeGuard(guard, options);
  return (request: Request, response: NodeResponse, next: (error?: unknown) => void): void => {
    admit(request, response).then(
      (access) => {
        if (access) next();
      },
      // Express takes `next(undefined)` and `next('route')` as leave to go on.
      (thrown: unknown) => next(asError(thrown)),
    );
  };
}

const asError = (thrown: unknown) =>
  typeof thrown === 'object' && thrown !== null ? thrown : new Error(String(thrown));

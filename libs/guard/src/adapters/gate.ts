import { coversObject, NearproofError, Refusal, serviceUrl } from '@nearproof/protocol';
import type { Guard, GuardedRequest } from '../guard.js';
import { deny, type Access, type Denial } from '../verdict.js';
import { pathOf } from './target.js';

/** The part of a `Guard` that adapters use. */
export type Checker = Pick<Guard, 'check' | 'recheck' | 'watch'>;

type FromRequest<Request> = string | ((request: Request) => string | Promise<string>);

export interface AdapterOptions<Request> {
  /** Where clients reach this server's `/`: the origin, and any path prefix that a proxy strips. */
  publicUrl: string;
  resource: FromRequest<Request>;
  action: FromRequest<Request>;
  /** The object that the request acts on. Without it, every ticket that names an object is refused. */
  object?: (request: Request) => string | undefined | Promise<string | undefined>;
}

export interface LiveAccess extends Access {
  /**
   * Aborts when the session ends, with a `NearproofError` whose `code` is the reason,
   * or when the client leaves early, with an `AbortError`.
   */
  signal: AbortSignal;
}

/** By guard, and by the headers of a request. Its DPoP proof is good once, however many routers it passes through. */
const checked = new WeakMap<Checker, WeakMap<object, Access>>();

/** A request's check. `head.url` is the target as the client sent it. */
export function gate<Request>(guard: Checker, options: AdapterOptions<Request>) {
  const base = serviceUrl(options.publicUrl, 'publicUrl');
  for (const name of ['resource', 'action'] as const) {
    if (!options[name]) throw new NearproofError('invalid_setting', `${name} must be a name or a function.`);
  }
  if (options.object !== undefined && typeof options.object !== 'function')
    throw new NearproofError('invalid_setting', 'object must be a function.');
  const passed = checked.get(guard) ?? new WeakMap<object, Access>();
  checked.set(guard, passed);
  return async (request: Request, { method, url, headers }: GuardedRequest): Promise<Access | Denial> => {
    const path = pathOf(url);
    if (path === undefined) {
      return deny('invalid_dpop_proof', 'The DPoP proof cannot be for this target, which is no plain path.');
    }
    const read = async (value: FromRequest<Request>) => (typeof value === 'string' ? value : value(request));
    const wanted = {
      resource: await read(options.resource),
      action: await read(options.action),
      object: await options.object?.(request),
    };
    const earlier = passed.get(headers);
    if (earlier) {
      if (earlier.resource !== wanted.resource) return deny('wrong_resource');
      if (earlier.action !== wanted.action) return deny('wrong_action');
      return coversObject(earlier, wanted.object) ? guard.recheck(earlier) : deny('wrong_object');
    }
    const verdict = await guard.check({ method, url: base + path, headers }, wanted);
    if (verdict.allowed) passed.set(headers, verdict);
    return verdict;
  };
}

export interface Hold {
  access: LiveAccess;
  /** The response is over: stops watching. */
  release: () => void;
  /** The client has left: stops watching, and aborts the signal. */
  abandon: () => void;
}

/** Watches a session for one response. When it ends, `cut` is called once, and must call `abort` first. */
export function hold(guard: Checker, access: Access, cut: (denial: Denial, abort: () => void) => void): Hold {
  const controller = new AbortController();
  const release = guard.watch(access, (reason) =>
    cut(deny(reason), () => controller.abort(new Refusal(reason))),
  );
  const abandon = () => {
    release();
    controller.abort();
  };
  return { access: { ...access, signal: controller.signal }, release, abandon };
}

// A scanner cannot tell which devices are any use, and whoever presents a proof does not know the scanner.
import type { ProofSource } from '../tap.js';

const handlers = new WeakMap<object, () => void>();

export function onSetAside<Source extends object>(source: Source, handler: () => void): Source {
  handlers.set(source, handler);
  return source;
}

/** Has the scanner that found this source pass over it for a while. Does nothing for any other source. */
export function setAside(source: ProofSource): void {
  if (typeof source !== 'string') handlers.get(source)?.();
}

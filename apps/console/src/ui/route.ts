// The address is `#/page?filters`. It never holds a person or a stated reason, because browsers keep and sync addresses.
import { useSyncExternalStore } from 'react';

export type Params = Partial<Record<string, string>>;

function read(hash: string): { page: string; params: Params } {
  const [, page = '', query] = /^#\/([^?]*)\??(.*)$/.exec(hash) ?? [];
  return { page, params: Object.fromEntries([...new URLSearchParams(query)].filter(([, value]) => value)) };
}

export function addressOf(page: string, params: Params = {}): string {
  const given = Object.entries(params).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return `#/${page}${given.length > 0 ? `?${String(new URLSearchParams(given))}` : ''}`;
}

function subscribe(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}

/** Changes some filters, and adds nothing to the history. */
export function setParams(changes: Params): void {
  const { page, params } = read(location.hash);
  history.replaceState(null, '', addressOf(page, { ...params, ...changes }));
  dispatchEvent(new HashChangeEvent('hashchange'));
}

export const useRoute = () => read(useSyncExternalStore(subscribe, () => location.hash));

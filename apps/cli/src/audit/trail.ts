import type { Api } from '../api.js';
import { cell } from '../output.js';

export interface AuditEvent extends Record<string, unknown> {
  id: number;
  at: string;
  type: string;
}

const PAGE = 1000;

/** The events that match, a page at a time. */
export async function* pagesOf(api: Api, filter: object): AsyncGenerator<AuditEvent[]> {
  for (let after: number | undefined; ;) {
    const page: AuditEvent[] = await api.send('POST', '/audit/search', { ...filter, after, limit: PAGE });
    if (page.length > 0) yield page;
    // Unmasking a page adds an event, so waiting for an empty one would never end.
    if (page.length < PAGE) return;
    after = page.at(-1)?.id;
  }
}

export function describe({ at, type, reason, ...detail }: AuditEvent): string {
  const fields = Object.entries(detail).filter(([key, value]) => key !== 'id' && value !== null);
  const quoted = (text: string) => (/^[^\s"]+$/.test(text) ? text : JSON.stringify(text));
  return [
    at,
    reason ? `${type} (${cell(reason)})` : type,
    ...fields.map(([key, value]) => `${key}=${quoted(cell(value))}`),
  ].join('  ');
}

const PROGRESS_EVERY_MS = 2000;

/** Prints to standard error now and then, and so never for a short job. */
export function progress(): (line: string) => void {
  let last = performance.now();
  return (line) => {
    if (performance.now() - last < PROGRESS_EVERY_MS) return;
    last = performance.now();
    console.error(line);
  };
}

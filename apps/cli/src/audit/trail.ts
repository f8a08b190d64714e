import type { Api } from '../api.js';
import { cell } from '../output.js';

export interface AuditEvent extends Record<string, unknown> {
  id: number;
  at: string;
  type: string;
}

/** The events that match, a page at a time. */
export async function* pagesOf(api: Api, filter: Record<string, string>): AsyncGenerator<AuditEvent[]> {
  for (let last: AuditEvent | undefined; ;) {
    const query = new URLSearchParams({ ...filter, ...(last && { after: String(last.id) }) });
    const page: AuditEvent[] = await api.send('GET', `/audit?${query.toString()}`);
    if (page.length === 0) return;
    yield page;
    last = page.at(-1);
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

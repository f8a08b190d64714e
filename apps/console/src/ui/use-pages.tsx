import { useState } from 'react';
import { START, type Cursor, type Page } from '../api/trail.js';
import { Pager } from './table.js';
import { useLoad } from './use-load.js';

/** Holds one page of a trail at a time, and the cursors that lead back. A new `key` starts again at the newest. */
export function usePages<Found extends Page<unknown>>(key: unknown, read: (from: Cursor) => Promise<Found>) {
  const id = JSON.stringify(key);
  const [visited, setVisited] = useState<{ id: string; cursors?: Cursor[] }>({ id });
  if (visited.id !== id) setVisited({ id });
  const cursors = (visited.id === id ? visited.cursors : undefined) ?? [START];
  const load = useLoad([id, cursors.length], () => read(cursors.at(-1) ?? START));
  const next = load.data?.next;

  // Once used, it stays while pages load, and so keeps the focus.
  const pager = (next ?? visited.cursors) !== undefined && (
    <Pager
      back={cursors.length > 1 ? () => setVisited({ id, cursors: cursors.slice(0, -1) }) : undefined}
      on={next && (() => setVisited({ id, cursors: [...cursors, next] }))}
    >
      Page {cursors.length}
    </Pager>
  );
  return { load, pager };
}

import type { ReactNode } from 'react';
import { timeOf } from './format.js';
import { Notice } from './parts.js';
import type { Load } from './use-load.js';

export const Loading = () => (
  <div className="empty" role="status">
    <span className="spinner" />
    Loading…
  </div>
);

/** One notice for all that a page polls: which data is stale, and which managers it lacks. */
export function Trouble({ loads, gaps = [] }: { loads: Load<unknown>[]; gaps?: (string[] | undefined)[] }) {
  const stale = loads.find(({ error, loadedAt }) => error && loadedAt);
  const missing = [...new Set(gaps.flatMap((some) => some ?? []))];
  return (
    <>
      {stale && (
        <Notice tone="warn">
          <strong>This data is stale.</strong> It is from {timeOf(stale.loadedAt ?? 0)}. {stale.error}
        </Notice>
      )}
      {missing.length > 0 && (
        <Notice tone="warn">
          <strong>Some data is missing.</strong> {missing.join(' ')}
        </Notice>
      )}
    </>
  );
}

/** The loading and error states of a load. Put a `Trouble` above it for the stale one. */
export function Loaded<Data>({ load, children }: { load: Load<Data>; children: (data: Data) => ReactNode }) {
  if (load.data !== undefined) return children(load.data);
  if (load.error === undefined) return <Loading />;
  return (
    <div className="empty" role="alert">
      <strong>This could not be loaded</strong>
      <p>{load.error}</p>
      <button type="button" onClick={load.reload}>
        Try again
      </button>
    </div>
  );
}

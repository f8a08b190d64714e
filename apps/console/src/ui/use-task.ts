import { messageOf } from '@nearproof/protocol';
import { useState } from 'react';

/** Something that a person sets off, and that must not run twice at once. */
export function useTask() {
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState<string>();
  const run = (work: () => Promise<unknown>): void => {
    if (isBusy) return;
    setBusy(true);
    setError(undefined);
    void Promise.resolve()
      .then(work)
      .catch((failure: unknown) => setError(messageOf(failure)))
      .finally(() => setBusy(false));
  };
  return { isBusy, error, run };
}

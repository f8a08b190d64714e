import { distance } from 'fastest-levenshtein';

/** Ends a message with the known name that `written` is most likely a slip for, if any is near. */
export function suggest(written: string, known: Iterable<string>): string {
  const plain = written.toLowerCase();
  let best: { name?: string; edits: number } = { edits: Math.max(2, plain.length / 3) + 0.5 };
  for (const name of known) {
    const candidate = name.toLowerCase();
    // A room of a floor plan is easily named without its floor.
    const edits = candidate.endsWith(`.${plain}`) ? 1 : distance(plain, candidate);
    if (edits < best.edits && edits < plain.length) best = { name, edits };
  }
  return best.name === undefined ? '' : `; did you mean "${best.name}"?`;
}

export const thereIsNo = (noun: string, written: string, known: Iterable<string>): string =>
  `there is no ${noun} "${written}"${suggest(written, known)}`;

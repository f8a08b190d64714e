import { distance } from 'fastest-levenshtein';

const MOST_SUGGESTED = 3;

/** The ids of a floor plan share long prefixes, so only the last part says how near a slip is. */
const lastPart = (id: string) => id.slice(id.lastIndexOf('.') + 1);

function editsBetween(written: string, name: string): number {
  if (name.startsWith(`${written}.`)) return 0.5;
  if (name.includes('.') && lastPart(name) === lastPart(written)) return 1 + distance(written, name) / 1000;
  return distance(written, name);
}

/** Ends a message with the known names that `written` is most likely a slip for, if any is near. */
export function suggest(written: string, known: Iterable<string>): string {
  const plain = written.toLowerCase();
  const { length } = lastPart(plain);
  const near = [...known]
    .map((name) => ({ name, edits: editsBetween(plain, name.toLowerCase()) }))
    .filter(({ edits }) => edits < length && edits <= Math.max(2, length / 3))
    .sort((a, b) => a.edits - b.edits);
  const best = near.filter(({ edits }) => edits === near[0]?.edits).slice(0, MOST_SUGGESTED);
  return best.length === 0 ? '' : `; did you mean ${best.map(({ name }) => `"${name}"`).join(' or ')}?`;
}

export const thereIsNo = (noun: string, written: string, known: Iterable<string>): string =>
  `there is no ${noun} "${written}"${suggest(written, known)}`;

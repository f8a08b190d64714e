import type { Feature } from './features.js';
import type { Findings } from './findings.js';
import { oneLine } from './names.js';

const NUMBER = String.raw`[+-]?\d+(?:\.\d+|,5)?`;
const LEVEL_OR_RANGE = new RegExp(`^(${NUMBER})(?: ?- ?(${NUMBER}))?$`);
const HIGHEST = 300;

export const ascending = (levels: Iterable<number>): number[] => [...new Set(levels)].sort((a, b) => a - b);

/** The levels in one property: none if it is absent, and undefined, with a refusal, if it cannot be read. */
export function levelsOf(feature: Feature, key: string, findings: Findings): number[] | undefined {
  const value = feature.properties.get(key) ?? [];
  const items: unknown[] = Array.isArray(value) ? value : [value];
  const parts = items.flatMap((item) => oneLine(item).replace(/^;|;$/g, '').split(';'));
  const spans = parts.map(spanOf);
  const written = `${key} ${JSON.stringify(value).slice(0, 60)}`;
  if (!spans.every((span) => span !== undefined)) {
    findings.refuse(
      feature,
      `has ${written}: write numbers from -${HIGHEST} to ${HIGHEST}, such as "1", "0.5", "0;1" or "-1-3"`,
    );
    return undefined;
  }
  const levels = ascending(spans.flat());
  if (parts.some((part) => part.includes(','))) {
    findings.warn(feature, `has ${written}, read as ${levels.join(';')}; separate two levels with ";"`);
  }
  return levels;
}

/** A range holds its two ends and the whole levels between them. */
function spanOf(part: string): number[] | undefined {
  const [, from, to = from] = LEVEL_OR_RANGE.exec(part.trim().replace(/[−–]/g, '-')) ?? [];
  if (from === undefined || to === undefined) return undefined;
  // Adding zero turns -0 into 0.
  const ends = [from, to].map((end) => Number(end.replace(',', '.')) + 0);
  if (ends.some((end) => Math.abs(end) > HIGHEST)) return undefined;
  const levels = [...ends];
  for (let level = Math.floor(Math.min(...ends)) + 1; level < Math.max(...ends); level++) levels.push(level);
  return levels;
}

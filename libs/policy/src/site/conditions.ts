import type { Path } from '../problems.js';
import type { Condition } from './document.js';

/** `undefined` is "the proof cannot tell". It stays unknown under `not`, and never grants. */
export type Truth = boolean | undefined;

export interface Facts {
  during(schedule: string): boolean;
  at(place: string): Truth;
}

export function evaluate(condition: Condition, facts: Facts): Truth {
  if (condition.during !== undefined) return facts.during(condition.during);
  if (condition.at !== undefined) return facts.at(condition.at);
  if (condition.not) {
    const inner = evaluate(condition.not, facts);
    return inner === undefined ? undefined : !inner;
  }
  const decisive = condition.any !== undefined;
  const parts = (condition.any ?? condition.all ?? []).map((part) => evaluate(part, facts));
  if (parts.includes(decisive)) return decisive;
  return parts.includes(undefined) ? undefined : !decisive;
}

/** The condition and all its parts, each with its path. */
export function* partsOf(condition: Condition | undefined, path: Path = []): Generator<[Condition, Path]> {
  if (!condition) return;
  yield [condition, path];
  yield* partsOf(condition.not, [...path, 'not']);
  for (const key of ['all', 'any'] as const) {
    for (const [index, part] of (condition[key] ?? []).entries()) yield* partsOf(part, [...path, key, index]);
  }
}

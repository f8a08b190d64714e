import { reachable, remembered } from '../graph.js';
import type { PlaceEntry } from './document.js';
import { Shapes } from './shapes.js';

export const parentsOf = (place: PlaceEntry | undefined): string[] => [place?.within ?? []].flat();

/** `perhapsWithin` is for a device's spot: the places drawn over it that may be on another floor. */
export type NestedPlace = PlaceEntry & { perhapsWithin?: string[] };

/** How places lie in one another, by their `within` and by their geometry. */
export class Nesting {
  readonly shapes: Shapes;
  readonly #children = new Map<string, string[]>();
  readonly #declared = new Map<string, ReadonlySet<string>>();
  readonly #around = new Map<string, ReadonlySet<string>>();
  readonly #inside = new Map<string, ReadonlySet<string>>();
  readonly #overlaps = new Map<string, boolean>();

  constructor(private readonly entries: ReadonlyMap<string, NestedPlace>) {
    this.shapes = new Shapes(
      [...entries].flatMap(([id, { geometry }]) => (geometry ? [[id, geometry]] : [])),
    );
    for (const [id, place] of entries)
      for (const parent of parentsOf(place)) remembered(this.#children, parent, () => []).push(id);
  }

  /** The place itself and every place that it lies within. */
  around(id: string): ReadonlySet<string> {
    return remembered(this.#around, id, () =>
      reachable(id, (inner) => [
        ...parentsOf(this.entries.get(inner)),
        ...this.shapes.near(inner).filter((outer) => this.#isDrawnIn(outer, inner)),
      ]),
    );
  }

  /** The place itself and every place within it. */
  inside(id: string): ReadonlySet<string> {
    return remembered(this.#inside, id, () =>
      reachable(id, (outer) => [
        ...(this.#children.get(outer) ?? []),
        ...this.shapes.near(outer).filter((inner) => this.#isDrawnIn(outer, inner)),
      ]),
    );
  }

  /** Whether someone could be in both at once. */
  overlaps(one: string, other: string): boolean {
    if (this.around(one).has(other) || this.around(other).has(one)) return true;
    const isPerhapsIn = (spot: string, outer: string) =>
      this.entries.get(spot)?.perhapsWithin?.some((id) => this.around(id).has(outer));
    if (isPerhapsIn(one, other) || isPerhapsIn(other, one)) return true;
    return remembered(
      this.#overlaps,
      `${one} ${other}`,
      () =>
        (this.mayShareFloor(one, other) && this.shapes.overlaps(one, other)) ||
        [...this.inside(one)].some((inner) => this.around(inner).has(other)),
    );
  }

  /** Its own, or else the one level of a place that it is declared within. */
  levelsOf(id: string): readonly number[] {
    const own = this.entries.get(id)?.levels;
    if (own?.length) return own;
    const outer = [...this.#declaredAround(id)].map((place) => this.entries.get(place)?.levels);
    return outer.find((levels) => levels?.length === 1) ?? [];
  }

  /** False only where their levels keep them apart. */
  mayShareFloor(one: string, other: string): boolean {
    const [a, b] = [this.levelsOf(one), this.levelsOf(other)];
    return a.length === 0 || b.length === 0 || a.some((level) => b.includes(level));
  }

  /** Whether `outer` is known to take in the height of `inner`, so that their outlines settle the matter. */
  spans(outer: string, inner: string): boolean {
    const [high, low] = [this.levelsOf(outer), this.levelsOf(inner)];
    if (high.length > 0)
      return (
        low.length > 0 && low.every((level) => high.includes(level)) && this.#mayShareBuilding(outer, inner)
      );
    // With no level, a place that is declared within another could be on any of its floors.
    const isFree = (id: string) => this.#declaredAround(id).size === 1;
    return isFree(outer) && (low.length > 0 || isFree(inner));
  }

  /** Of two places with one outline, neither is within the other unless the policy says so. */
  #isDrawnIn(outer: string, inner: string): boolean {
    if (this.#declaredAround(outer).has(inner) || this.#declaredAround(inner).has(outer)) return false;
    const holds = (big: string, small: string) => this.spans(big, small) && this.shapes.covers(big, small);
    return holds(outer, inner) && !holds(inner, outer);
  }

  /** Each building may number its floors in its own way. */
  #mayShareBuilding(one: string, other: string): boolean {
    const [here, there] = [this.#declaredAround(one), this.#declaredAround(other)];
    return here.size === 1 || there.size === 1 || [...here].some((place) => there.has(place));
  }

  #declaredAround(id: string): ReadonlySet<string> {
    return remembered(this.#declared, id, () => reachable(id, (inner) => parentsOf(this.entries.get(inner))));
  }
}

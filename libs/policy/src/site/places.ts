import { reachable, remembered } from '../graph.js';
import type { PlaceEntry } from './document.js';
import { area, contains } from './geometry.js';

export const parentsOf = (place: PlaceEntry | undefined): string[] => [place?.within ?? []].flat();

/** The places of a site, and how they nest. */
export class Places {
  readonly #entries: ReadonlyMap<string, PlaceEntry>;
  readonly #children = new Map<string, string[]>();
  readonly #byType = new Map<string, string[]>();
  readonly #around = new Map<string, ReadonlySet<string>>();

  constructor(entries: Record<string, PlaceEntry>) {
    this.#entries = new Map(Object.entries(entries));
    for (const [id, place] of this.#entries) {
      remembered(this.#byType, place.type, () => []).push(id);
      for (const parent of parentsOf(place)) remembered(this.#children, parent, () => []).push(id);
    }
  }

  typeOf(id: string): string | undefined {
    return this.#entries.get(id)?.type;
  }

  has(id: string): boolean {
    return this.#entries.has(id);
  }

  ofType(type: string): readonly string[] {
    return this.#byType.get(type) ?? [];
  }

  /** The place itself and every place that it lies within. */
  around(id: string): ReadonlySet<string> {
    return remembered(this.#around, id, () => reachable(id, (inner) => parentsOf(this.#entries.get(inner))));
  }

  covers(outer: string, inner: string): boolean {
    return this.around(inner).has(outer);
  }

  /** Whether some place lies in both. */
  overlaps(one: string, other: string): boolean {
    if (this.covers(one, other) || this.covers(other, one)) return true;
    return [...this.#inside(one)].some((inner) => this.covers(other, inner));
  }

  /** The smallest place in `outer`, itself included, whose geometry holds the point. */
  locate(outer: string, point: number[]): string | undefined {
    const holding = [...this.#inside(outer)].flatMap((id) => {
      const shape = this.#entries.get(id)?.geometry;
      return shape && contains(shape, point) ? [{ id, size: area(shape) }] : [];
    });
    // Of two with one outline, the inner one comes later.
    return holding.reverse().sort((a, b) => a.size - b.size)[0]?.id;
  }

  /** The levels that a place and everything in it are on. */
  levelsIn(outer: string): Set<number> {
    return new Set([...this.#inside(outer)].flatMap((id) => this.#entries.get(id)?.levels ?? []));
  }

  #inside(id: string): Set<string> {
    return reachable(id, (outer) => this.#children.get(outer) ?? []);
  }
}

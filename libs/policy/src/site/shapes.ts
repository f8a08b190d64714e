import Flatbush from 'flatbush';
import { remembered } from '../graph.js';
import type { Geometry } from './document.js';
import { area, boxOf, contains, sharedArea, touches, type Box } from './geometry.js';

/** Plans are drawn by hand: this share of a room may lie across a wall without counting. */
const SLIVER = 0.001;

interface Shape {
  id: string;
  geometry: Geometry;
  box: Box;
  size: number;
}

/** The outlines of places, seen from above, in a spatial index. Polygons are compared only when asked about. */
export class Shapes {
  readonly #list: Shape[];
  readonly #byId: ReadonlyMap<string, Shape>;
  readonly #index?: Flatbush;
  readonly #shared = new Map<string, number>();

  constructor(outlines: [id: string, geometry: Geometry][]) {
    this.#list = outlines.map(([id, geometry]) => ({
      id,
      geometry,
      box: boxOf(geometry),
      size: area(geometry),
    }));
    this.#byId = new Map(this.#list.map((shape) => [shape.id, shape]));
    if (outlines.length === 0) return;
    this.#index = new Flatbush(outlines.length);
    for (const { box } of this.#list) this.#index.add(box.west, box.south, box.east, box.north);
    this.#index.finish();
  }

  /** The other places whose bounding boxes meet this one's. */
  near(id: string): string[] {
    const box = this.#byId.get(id)?.box;
    return box ? this.#search(box).flatMap((shape) => (shape.id === id ? [] : shape.id)) : [];
  }

  /** The places that hold a point, smallest first. */
  holding(point: number[]): string[] {
    const [x = 0, y = 0] = point;
    return this.#search({ west: x, east: x, south: y, north: y })
      .filter(({ geometry }) => contains(geometry, point))
      .sort((a, b) => a.size - b.size || (a.id < b.id ? -1 : 1))
      .map(({ id }) => id);
  }

  covers(outer: string, inner: string): boolean {
    const [big, small] = [this.#byId.get(outer), this.#byId.get(inner)];
    if (!big || !small || small.size === 0) return false;
    const needed = small.size * (1 - SLIVER);
    return (
      big.size >= needed && boxOverlap(big.box, small.box) >= needed && this.#sharedBy(big, small) >= needed
    );
  }

  overlaps(one: string, other: string): boolean {
    const [a, b] = [this.#byId.get(one), this.#byId.get(other)];
    if (!a || !b) return false;
    const sliver = SLIVER * Math.min(a.size, b.size);
    return boxOverlap(a.box, b.box) > sliver && this.#sharedBy(a, b) > sliver;
  }

  touches(one: string, other: string): boolean {
    const [a, b] = [this.#byId.get(one), this.#byId.get(other)];
    return !!a && !!b && (touches(a.geometry, b.geometry) || touches(b.geometry, a.geometry));
  }

  #sharedBy(a: Shape, b: Shape): number {
    return remembered(this.#shared, [a.id, b.id].sort().join(' '), () => sharedArea(a.geometry, b.geometry));
  }

  #search({ west, south, east, north }: Box): Shape[] {
    return (this.#index?.search(west, south, east, north) ?? []).flatMap((index) => this.#list[index] ?? []);
  }
}

const boxOverlap = (a: Box, b: Box) =>
  Math.max(0, Math.min(a.east, b.east) - Math.max(a.west, b.west)) *
  Math.max(0, Math.min(a.north, b.north) - Math.max(a.south, b.south));

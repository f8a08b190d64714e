import type { Position } from './coordinates.js';

export type Ring = Position[];

const edgesOf = (ring: Ring) => ring.slice(1).map((to, at) => ({ from: ring[at] ?? to, to }));

/** Twice the area of a triangle, positive if its corners run counter-clockwise. */
const turn = (a: Position, b: Position, c: Position) =>
  (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

export function wound(ring: Ring, counterClockwise: boolean): Ring {
  const area = edgesOf(ring).reduce((sum, { from, to }) => sum + turn(ring[0] ?? from, from, to), 0);
  return area > 0 === counterClockwise ? ring : ring.toReversed();
}

/** Whether all the corners lie on one line. */
export const isFlat = (ring: Ring): boolean =>
  edgesOf(ring).every(({ from, to }) => turn(ring[0] ?? from, from, to) === 0);

/** Edges that only touch do not count. */
export function crossesItself(ring: Ring): boolean {
  const edges = edgesOf(ring)
    .map(({ from, to }) => (from[0] <= to[0] ? { west: from, east: to } : { west: to, east: from }))
    .sort((a, b) => a.west[0] - b.west[0]);
  type Edge = (typeof edges)[number];
  const parts = (line: Edge, other: Edge) =>
    turn(line.west, line.east, other.west) * turn(line.west, line.east, other.east) < 0;

  let open: Edge[] = [];
  for (const edge of edges) {
    open = open.filter(({ east }) => east[0] >= edge.west[0]);
    if (open.some((other) => parts(edge, other) && parts(other, edge))) return true;
    open.push(edge);
  }
  return false;
}

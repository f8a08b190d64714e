// Plane geometry for framing and labelling a plan. The unit is the width of the Web Mercator world, and y runs down.
import type { Place } from '../site/site.js';

type Point = readonly [x: number, y: number];
type Geometry = NonNullable<Place['geometry']>;

export interface Box {
  centre: Point;
  width: number;
  height: number;
}

const RADIANS = Math.PI / 180;
const SCAN_LINES = [0.5, 0.35, 0.65, 0.2, 0.8];

function turn([x, y]: Point, degrees: number): Point {
  const [cos, sin] = [Math.cos(degrees * RADIANS), Math.sin(degrees * RADIANS)];
  return [x * cos - y * sin, x * sin + y * cos];
}

/** As it lies on a screen that is turned to `bearing`. */
const project = ([lng = 0, lat = 0]: readonly number[], bearing: number): Point =>
  turn([lng / 360, -Math.asinh(Math.tan(lat * RADIANS)) / (2 * Math.PI)], -bearing);

export function unproject(point: Point, bearing: number): [lng: number, lat: number] {
  const [x, y] = turn(point, bearing);
  return [x * 360, Math.atan(Math.sinh(-y * 2 * Math.PI)) / RADIANS];
}

export const ringsOf = (geometry: Geometry, bearing: number): Point[][] =>
  (geometry.type === 'Polygon' ? geometry.coordinates : geometry.coordinates.flat()).map((ring) =>
    ring.map((corner) => project(corner, bearing)),
  );

const edgesOf = (rings: Point[][]) =>
  rings.flatMap((ring) => ring.slice(1).map((to, index) => [ring[index] ?? to, to] as const));

/** The turn, of 45° at most, that sets most walls square to the screen. */
export function bearingOf(geometries: Geometry[]): number {
  let [cos, sin] = [0, 0];
  for (const [[x1, y1], [x2, y2]] of edgesOf(geometries.flatMap((geometry) => ringsOf(geometry, 0)))) {
    // Four times the angle is the same for walls that are parallel or at right angles.
    const [length, angle] = [Math.hypot(x2 - x1, y2 - y1), 4 * Math.atan2(y2 - y1, x2 - x1)];
    cos += length * Math.cos(angle);
    sin += length * Math.sin(angle);
  }
  return Math.atan2(sin, cos) / 4 / RADIANS;
}

export function boundsOf(points: Point[]): Box {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points)
    [left, top, right, bottom] = [
      Math.min(left, x),
      Math.min(top, y),
      Math.max(right, x),
      Math.max(bottom, y),
    ];
  return { centre: [(left + right) / 2, (top + bottom) / 2], width: right - left, height: bottom - top };
}

/** The stretches of a line along `axis`, at `offset` on the other axis, that lie inside the rings. */
function chordsOf(rings: Point[][], axis: 0 | 1, offset: number): [from: number, to: number][] {
  const other = axis === 0 ? 1 : 0;
  const crossings = edgesOf(rings)
    .filter(([a, b]) => a[other] > offset !== b[other] > offset)
    .map(([a, b]) => a[axis] + ((offset - a[other]) / (b[other] - a[other])) * (b[axis] - a[axis]))
    .sort((a, b) => a - b);
  return crossings.flatMap((from, index) => (index % 2 === 0 ? [[from, crossings[index + 1] ?? from]] : []));
}

/** Where a label has most room. Its centre is inside the rings, as that of a bent corridor's bounds is not. */
export function roomForLabel(rings: Point[][]): Box {
  const bounds = boundsOf(rings.flat());
  const candidates = SCAN_LINES.flatMap((share) => {
    const y = bounds.centre[1] + (share - 0.5) * bounds.height;
    return chordsOf(rings, 0, y).map(([left, right]): Box => {
      const x = (left + right) / 2;
      const [top, bottom] = chordsOf(rings, 1, x).find(([from, to]) => from <= y && y <= to) ?? [y, y];
      return { centre: [x, y], width: right - left, height: 2 * Math.min(y - top, bottom - y) };
    });
  });
  const score = ({ width, height }: Box) => width * height;
  return candidates.sort((a, b) => score(b) - score(a))[0] ?? bounds;
}

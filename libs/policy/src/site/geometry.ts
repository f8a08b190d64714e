import pointInPolygon from 'point-in-polygon-hao';
import { intersection } from 'polyclip-ts';
import type { Geometry } from './document.js';

type Ring = number[][];

const polygonsOf = (shape: Geometry): Ring[][] =>
  shape.type === 'Polygon' ? [shape.coordinates] : shape.coordinates;

/** A point on a wall is in neither room. */
export const contains = (shape: Geometry, point: number[]): boolean =>
  polygonsOf(shape).some((polygon) => pointInPolygon(point, polygon) === true);

export const hasOpenRing = (shape: Geometry): boolean =>
  polygonsOf(shape)
    .flat()
    .some((ring) => ring[0]?.[0] !== ring.at(-1)?.[0] || ring[0]?.[1] !== ring.at(-1)?.[1]);

/** In square degrees, which is enough to compare two rooms of one building. */
export function area(shape: Geometry): number {
  const signed = polygonsOf(shape).flatMap((rings) =>
    rings.map((ring, hole) => (hole ? -1 : 1) * ringArea(ring)),
  );
  return signed.reduce((sum, part) => sum + part, 0);
}

function ringArea([[x0 = 0, y0 = 0] = [], ...rest]: Ring): number {
  let [twice, previousX, previousY] = [0, 0, 0];
  for (const [x = 0, y = 0] of rest) {
    twice += previousX * (y - y0) - (x - x0) * previousY;
    [previousX, previousY] = [x - x0, y - y0];
  }
  return Math.abs(twice) / 2;
}

export type Box = Record<'west' | 'south' | 'east' | 'north', number>;

export function boxOf(shape: Geometry): Box {
  const box = { west: Infinity, south: Infinity, east: -Infinity, north: -Infinity };
  for (const [x = 0, y = 0] of polygonsOf(shape).flat(2)) {
    [box.west, box.east] = [Math.min(box.west, x), Math.max(box.east, x)];
    [box.south, box.north] = [Math.min(box.south, y), Math.max(box.north, y)];
  }
  return box;
}

const METRES_A_DEGREE = 111_195;

/** The gap between two boxes, which is never much more than the distance between the shapes in them. */
export function metresBetween(a: Box, b: Box): number {
  const latitude = Math.max(...[a.south, a.north, b.south, b.north].map(Math.abs));
  const across = Math.max(0, a.west - b.east, b.west - a.east) * Math.cos((latitude * Math.PI) / 180);
  return METRES_A_DEGREE * Math.hypot(across, Math.max(0, a.south - b.north, b.south - a.north));
}

/** The area that lies in both. */
export function sharedArea(one: Geometry, other: Geometry): number {
  const flat = (shape: Geometry) =>
    polygonsOf(shape).map((rings) =>
      rings.map((ring) => ring.map(([x = 0, y = 0]): [number, number] => [x, y])),
    );
  return area({ type: 'MultiPolygon', coordinates: intersection(flat(one), flat(other)) });
}

/** Whether a corner of `one` lies on or inside `other`. */
export const touches = (one: Geometry, other: Geometry): boolean =>
  polygonsOf(one)
    .flat(2)
    .some((corner) => polygonsOf(other).some((polygon) => pointInPolygon(corner, polygon) !== false));

import { z } from 'zod';
import { fileError } from './findings.js';
import { oneLine } from './names.js';

export type Position = [x: number, y: number];

/** Turns a file's coordinates into longitude and latitude. */
export type Projection = (position: Position) => Position;

const WGS84 = /^(.*[:/])?(CRS:?84h?|WGS ?84)$|EPSG\b.*\b(4326|4979)$/i;
const WEB_MERCATOR = /EPSG\b.*\b(3857|900913)$/i;
const EARTH_RADIUS = 6_378_137;

export const REPROJECT = 'export the plan in WGS 84 (EPSG:4326)';

const degrees = (radians: number) => (radians * 180) / Math.PI;
const unchanged: Projection = (position) => position;
const fromWebMercator: Projection = ([x, y]) => [
  degrees(x / EARTH_RADIUS),
  degrees(Math.atan(Math.sinh(y / EARTH_RADIUS))),
];

const crsName = z.union([
  z.string(),
  z.object({ properties: z.object({ name: z.string() }) }).transform(({ properties }) => properties.name),
  z.object({ properties: z.object({ href: z.string() }) }).transform(({ properties }) => properties.href),
  z
    .object({ type: z.string(), properties: z.object({ code: z.union([z.string(), z.number()]) }) })
    .transform(({ type, properties }) => `${type}:${properties.code}`),
]);

/** Reads the `crs` member of GeoJSON before RFC 7946. Any system that needs a datum shift or a grid is refused. */
export function projectionOf(file: string, crs: unknown): Projection {
  if (crs === undefined || crs === null) return unchanged;
  const name = oneLine(crsName.safeParse(crs).data ?? JSON.stringify(crs));
  if (WGS84.test(name)) return unchanged;
  if (WEB_MERCATOR.test(name)) return fromWebMercator;
  throw fileError(file, `uses the coordinate system ${name.slice(0, 100)}, which is not read; ${REPROJECT}`);
}

export const isOnEarth = ([longitude, latitude]: Position): boolean =>
  Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90;

import { z } from 'zod';
import { readJson } from '../json.js';
import type { SourceFile } from '../text.js';
import { projectionOf, type Projection } from './coordinates.js';
import { fileError } from './findings.js';
import { oneLine, translated } from './names.js';

export interface Feature {
  file: string;
  index: number;
  name: string;
  /** The id that the file gives it. May be empty, and may repeat. */
  key: string;
  /** By lower-case key, since shapefile exports write capitals. Null and blank values are left out. */
  properties: ReadonlyMap<string, unknown>;
  drawn?: { type: string; coordinates?: unknown };
  projection: Projection;
}

const crs = z.unknown().optional();
const members = z.record(z.string(), z.unknown());

const featureCollection = z.object({
  type: z.literal('FeatureCollection', 'must be "FeatureCollection"'),
  crs,
  features: z.array(
    z.object({
      id: z.unknown().optional(),
      crs,
      properties: members.nullish(),
      geometry: z.object({ type: z.string(), coordinates: z.unknown().optional(), crs }).nullable(),
    }),
  ),
});

const OTHER_FORMATS = /\.(osm|pbf|xml|kml|kmz|shp|gpkg|dxf|dwg|ifc|svg|pdf)$/i;

/** `language` picks from names that are language maps. */
export function readFeatures(source: SourceFile, language?: string): Feature[] {
  const file = source.name;
  const format = OTHER_FORMATS.exec(file)?.[0];
  if (format) throw fileError(file, `${format} files are not read; export the plan as GeoJSON`);

  const collection = readJson(source, featureCollection);
  return collection.features.map((feature, index) => {
    const properties = propertiesOf(feature.properties ?? {});
    return {
      file,
      index,
      name: translated(properties.get('name'), language),
      // An editor renumbers `id` on each export, and keeps OpenStreetMap's own in `@id`.
      key: oneLine(properties.get('@id') ?? properties.get('id') ?? feature.id),
      properties,
      drawn: feature.geometry ?? undefined,
      projection: projectionOf(file, feature.geometry?.crs ?? feature.crs ?? collection.crs),
    };
  });
}

function propertiesOf(given: Record<string, unknown>): Map<string, unknown> {
  // Some OpenStreetMap converters nest the tags.
  const entries = Object.entries({ ...given, ...members.safeParse(given.tags).data });
  return new Map(
    entries
      .filter(([, value]) => value !== null && (typeof value !== 'string' || value.trim() !== ''))
      .map(([key, value]) => [key.trim().toLowerCase(), value]),
  );
}

export const tagOf = (feature: Feature, key: string): string =>
  oneLine(feature.properties.get(key)).toLowerCase();

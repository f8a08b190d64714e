import { z } from 'zod';
import { PolicyError, type Problem } from '../problems.js';
import { geometry, type Geometry } from '../site/document.js';
import { hasOpenRing } from '../site/geometry.js';
import { readJson } from './json.js';
import type { SourceFile } from './text.js';

export interface PlanPlace {
  id: string;
  name: string;
  type: string;
  levels: number[];
  /** The floor that a room is on. */
  within?: string;
  geometry?: Geometry;
}

export interface FloorPlan {
  places: PlanPlace[];
  warnings: Problem[];
}

const MANIFEST = 'main.json';
const OUTLINE = 'building_outline';
const NOT_PLACES = new Set([OUTLINE, 'door', 'wall', 'window', 'floor_opening', 'inaccessible_space']);

const manifest = z.object({
  levels: z
    .array(z.object({ filename: z.string(), z_order: z.number(), readable_name: z.string().optional() }))
    .min(1),
});

const label = z.union([z.string(), z.number()]).nullish().catch(undefined);
const feature = z.object({
  id: label,
  properties: z.object({ id: label, name: label, type: label }).nullish(),
  geometry: z.looseObject({ type: z.string() }).nullable(),
});
type Feature = z.infer<typeof feature>;

const featureCollection = z.object({
  type: z.literal('FeatureCollection', 'must be "FeatureCollection"'),
  features: z.array(feature),
});

interface Floor {
  source: SourceFile;
  level: number;
  name?: string;
}

/** Reads a building drawn as one GeoJSON file for each floor. `folder` names it in messages. */
export function readFloorPlan(folder: string, files: readonly SourceFile[]): FloorPlan {
  const plan: FloorPlan = { places: [], warnings: [] };
  for (const floor of floorsOf(folder, files)) readFloor(floor, plan);
  return plan;
}

const baseName = (path: string) => path.replace(/^.*[\\/]/, '');
const stem = (path: string) => baseName(path).replace(/\.[^.]*$/, '');
const oneLine = (text: Feature['id']) =>
  String(text ?? '')
    .replace(/[\s\p{Cc}\p{Cs}]+/gu, ' ')
    .trim();

const slug = (text: Feature['id']) =>
  oneLine(text)
    .normalize('NFC')
    .toLowerCase()
    .replace(/['’]/g, '')
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, '-')
    .replace(/^(.{0,48}).*$/u, '$1')
    .replace(/^-|-$/g, '');

/** Levels come from the manifest. With none, they follow the order of the file names. */
function floorsOf(folder: string, files: readonly SourceFile[]): Floor[] {
  const listing = files.find((file) => baseName(file.name) === MANIFEST);
  if (listing) {
    return readJson(listing, manifest).levels.map(({ filename, z_order, readable_name }, index) => {
      const source = files.find((file) => baseName(file.name) === filename);
      if (source) return { source, level: z_order, name: readable_name };
      const path = ['levels', index, 'filename'];
      throw new PolicyError([{ file: listing.name, path, message: `there is no file "${filename}"` }]);
    });
  }
  if (files.length === 0)
    throw new PolicyError([{ file: folder, path: [], message: 'holds no GeoJSON files' }]);
  const inOrder = files.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  return inOrder.map((source, level) => ({ source, level }));
}

function readFloor({ source, level, name }: Floor, plan: FloorPlan): void {
  const floor: PlanPlace = {
    id: slug(stem(source.name)),
    name: oneLine(name ?? stem(source.name)),
    type: 'floor',
    levels: [level],
  };
  const rooms: { room: PlanPlace; key: string }[] = [];
  const outlines: Geometry[] = [];

  for (const [index, { id, properties, geometry: drawn }] of readJson(
    source,
    featureCollection,
  ).features.entries()) {
    const kind = oneLine(properties?.type).toLowerCase();
    if (kind !== OUTLINE && NOT_PLACES.has(kind)) continue;
    const shape = geometry.safeParse(drawn).data;
    if (!shape || hasOpenRing(shape)) {
      const cause = drawn?.type.endsWith('Polygon')
        ? 'each ring must be a closed list of [longitude, latitude] numbers'
        : 'it is not a polygon';
      const message = `${oneLine(properties?.name)} was left out: ${cause}`.trim();
      plan.warnings.push({ file: source.name, path: ['features', index], message });
    } else if (kind === OUTLINE) {
      outlines.push(shape);
    } else {
      const type = slug(kind) || 'room';
      const key = slug(properties?.id ?? id) || String(index + 1);
      const title = oneLine(properties?.name);
      const room = {
        id: slug(title) || `${type}-${key}`,
        name: title,
        type,
        levels: [level],
        within: floor.id,
        geometry: shape,
      };
      rooms.push({ room, key });
    }
  }

  const parts = outlines.flatMap((shape) =>
    shape.type === 'Polygon' ? [shape.coordinates] : shape.coordinates,
  );
  if (parts.length > 0) floor.geometry = { type: 'MultiPolygon', coordinates: parts };

  // Every room of a repeated name gets a suffix, so that the bare id never moves from one room to another.
  const uses = new Map<string, number>();
  for (const { room } of rooms) uses.set(room.id, (uses.get(room.id) ?? 0) + 1);
  const named = rooms.map(({ room, key }) => ({
    ...room,
    id: `${floor.id}.${room.id}${uses.get(room.id) === 1 ? '' : `.${key}`}`,
  }));

  const taken = new Set(plan.places.map((place) => place.id));
  for (const place of [floor, ...named]) {
    if (taken.has(place.id)) {
      throw new PolicyError([
        { file: source.name, path: [], message: `gives two places the id "${place.id}"` },
      ]);
    }
    taken.add(place.id);
    plan.places.push(place);
  }
}

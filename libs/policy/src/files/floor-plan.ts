import { PolicyError } from '../problems.js';
import { fileError, Findings } from './plans/findings.js';
import { readGeoJson } from './plans/geojson.js';
import { isImdf, readImdf } from './plans/imdf.js';
import type { FloorPlan } from './plans/place.js';
import { unpacked } from './plans/zip.js';
import type { SourceFile } from './text.js';

export type { FloorPlan, PlanPlace } from './plans/place.js';

/**
 * Reads GeoJSON, OpenStreetMap indoor tagging or IMDF, loose or zipped. `path` names the plan in messages.
 * Returns the whole plan, or throws a `PolicyError` that names every broken feature.
 */
export function readFloorPlan(path: string, given: readonly SourceFile[]): FloorPlan {
  const files = given.flatMap(unpacked);
  if (files.length === 0) throw fileError(path, 'holds no GeoJSON files');

  const findings = new Findings();
  const places = isImdf(files) ? readImdf(path, files, findings) : readGeoJson(files, findings);
  const warnings = findings.close();
  if (places.length > 0) return { places, warnings };
  throw new PolicyError([{ file: path, path: [], message: 'holds no floors or rooms' }, ...warnings]);
}

import { z } from 'zod';
import { readJson } from '../json.js';
import type { SourceFile } from '../text.js';
import { readFeatures, tagOf, type Feature } from './features.js';
import { fileError, type Findings } from './findings.js';
import { Ids, type Draft } from './ids.js';
import { levelsOf } from './levels.js';
import { baseName, oneLine, slug, translated } from './names.js';
import type { PlanPlace } from './place.js';
import { isPolygon, shapeOf } from './shapes.js';
import { FLOOR } from './spaces.js';

const manifest = z.object({ language: z.string().nullish() });

const fileOf = (files: readonly SourceFile[], kind: string) =>
  files.find(({ name }) => new RegExp(`^${kind}\\.(geo)?json$`, 'i').test(baseName(name)));

/** By what the files hold, since any plan may have a file called `level.geojson`. */
export function isImdf(files: readonly SourceFile[]): boolean {
  const has = (kind: string, key: string) => {
    const file = fileOf(files, kind);
    return file !== undefined && readFeatures(file).some(({ properties }) => properties.has(key));
  };
  return has('level', 'ordinal') || has('unit', 'level_id');
}

/** Reads the buildings, levels and units of an Indoor Mapping Data Format archive. */
export function readImdf(path: string, files: readonly SourceFile[], findings: Findings): PlanPlace[] {
  const listing = fileOf(files, 'manifest');
  const language = (listing && readJson(listing, manifest).language) ?? undefined;
  const read = (kind: string): Feature[] => {
    const file = fileOf(files, kind);
    if (!file && kind !== 'building') {
      throw fileError(path, `is IMDF but has no ${kind}.geojson; give the whole folder or zip`);
    }
    return (file ? readFeatures(file, language) : []).map((feature) => {
      const other = feature.properties.get('alt_name') ?? feature.properties.get('short_name');
      return { ...feature, name: feature.name || translated(other, language) };
    });
  };

  const ids = new Ids(findings);
  const buildings = ids.assign(read('building').map((feature) => draftOf(feature, 'building', [], findings)));
  const buildingsByKey = byKey(buildings, findings);
  const floors = ids.assign(read('level').map((feature) => floorOf(feature, buildingsByKey, findings)));
  const floorsByKey = byKey(floors, findings);
  const units = ids.assign(read('unit').flatMap((feature) => unitOf(feature, floorsByKey, findings)));
  return [...buildings, ...floors, ...units].map(({ place }) => place);
}

type ByKey = ReadonlyMap<string, PlanPlace>;

function byKey(named: ReturnType<Ids['assign']>, findings: Findings): ByKey {
  const places = new Map<string, PlanPlace>();
  for (const { feature, place } of named) {
    const key = feature.key.toLowerCase();
    if (places.has(key)) findings.refuse(feature, 'has the same id as another feature');
    else if (key) places.set(key, place);
  }
  return places;
}

function draftOf(
  feature: Feature,
  type: string,
  levels: number[],
  findings: Findings,
  within?: string,
): Draft {
  const geometry = isPolygon(feature) ? shapeOf(feature, findings) : undefined;
  // IMDF itself gives a building no shape.
  if (!isPolygon(feature) && type !== 'building') {
    findings.refuse(feature, 'is broken: it is not a polygon');
  }
  const place = {
    name: feature.name,
    type,
    levels,
    ...(within && { within }),
    ...(geometry && { geometry }),
  };
  return { feature, prefix: within, place };
}

function floorOf(feature: Feature, buildings: ByKey, findings: Findings): Draft {
  const levels = levelsOf(feature, 'ordinal', findings);
  if (levels && levels.length !== 1) findings.refuse(feature, 'must have one ordinal');

  const keys = [feature.properties.get('building_ids') ?? []].flat().map((key) => oneLine(key).toLowerCase());
  const owners = [...new Set(keys)].map((key) => {
    if (!buildings.has(key))
      findings.warn(feature, `names the building ${key}, which the plan does not have`);
    return buildings.get(key)?.id;
  });
  if (owners.length > 1) findings.warn(feature, 'spans several buildings, so it is within none of them');
  return draftOf(feature, FLOOR, levels ?? [], findings, owners.length === 1 ? owners[0] : undefined);
}

function unitOf(feature: Feature, floors: ByKey, findings: Findings): Draft[] {
  const key = tagOf(feature, 'level_id');
  const floor = floors.get(key);
  if (!key) findings.warn(feature, 'has no level, so it is on no floor');
  else if (!floor) {
    findings.refuse(feature, `is on the level ${key}, which the plan does not have`);
    return [];
  }
  const type = slug(tagOf(feature, 'category')) || 'room';
  return [draftOf(feature, type, floor?.levels ?? [], findings, floor?.id)];
}

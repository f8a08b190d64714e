import { z } from 'zod';
import { PolicyError } from '../../problems.js';
import { readJson } from '../json.js';
import type { SourceFile } from '../text.js';
import { readFeatures } from './features.js';
import { fileError, type Findings } from './findings.js';
import { asOneFloor, byLevel, located, type Layout } from './floors.js';
import { Ids } from './ids.js';
import { ascending } from './levels.js';
import { baseName } from './names.js';
import { isOsm, osmSpaces } from './osm.js';
import type { PlanPlace } from './place.js';
import { plainSpaces } from './spaces.js';

const MANIFEST = 'main.json';

const manifest = z.object({
  levels: z
    .array(z.object({ filename: z.string(), z_order: z.number(), readable_name: z.string().optional() }))
    .min(1),
});

type FileLayout = Layout & { file: string };

/** Reads plain or OpenStreetMap GeoJSON: a file for each floor, or files whose features carry levels. */
export function readGeoJson(files: readonly SourceFile[], findings: Findings): PlanPlace[] {
  const listing = files.find((file) => baseName(file.name).toLowerCase() === MANIFEST);
  const layouts = listing ? listedLayouts(listing, files, findings) : looseLayouts(files, findings);
  const ids = new Ids(findings);
  for (const { file, floors } of layouts) {
    const clash = floors.find(({ id }) => !ids.reserve(id));
    if (clash) throw fileError(file, `gives two places the id "${clash.id}"`);
  }
  return layouts.flatMap(({ floors, rooms }) => [...floors, ...ids.assign(rooms).map(({ place }) => place)]);
}

function readSpaces(source: SourceFile, findings: Findings) {
  const features = readFeatures(source);
  const osm = isOsm(features);
  return { osm, spaces: osm ? osmSpaces(source.name, features, findings) : plainSpaces(features, findings) };
}

/** The manifest alone gives the levels. */
function listedLayouts(listing: SourceFile, files: readonly SourceFile[], findings: Findings): FileLayout[] {
  const unlisted = new Set(files.filter((file) => file !== listing));
  const layouts = readJson(listing, manifest).levels.map(({ filename, z_order, readable_name }, index) => {
    // macOS decomposes the accents in file names.
    const source = files.find((file) => baseName(file.name).normalize() === filename.normalize());
    if (!source) {
      const path = ['levels', index, 'filename'];
      throw new PolicyError([{ file: listing.name, path, message: `there is no file "${filename}"` }]);
    }
    unlisted.delete(source);
    const spaces = readSpaces(source, findings).spaces.map((space) => ({ ...space, levels: [] }));
    return { file: source.name, ...asOneFloor(source.name, spaces, [z_order], readable_name) };
  });
  for (const { name } of unlisted) findings.warnOfFile(name, `was left out: ${MANIFEST} does not list it`);
  return layouts;
}

/** File names give the levels only if no feature does, so that a guess is never mixed with a stated level. */
function looseLayouts(files: readonly SourceFile[], findings: Findings): FileLayout[] {
  const read = files
    .toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
    .map((source) => {
      const { osm, spaces } = readSpaces(source, findings);
      return { file: source.name, osm, spaces: located(spaces, findings) };
    });
  const anyStated = read.some(({ spaces }) => spaces.some(({ levels }) => levels.length === 1));

  return read.map(({ file, osm, spaces }, position) => {
    const stated = ascending(spaces.flatMap(({ levels }) => (levels.length === 1 ? levels : [])));
    const wholeBuilding =
      files.length === 1 ? spaces.some(({ levels }) => levels.length > 0) : stated.length > 1;
    if (osm || wholeBuilding) return { file, ...byLevel(file, spaces, findings) };
    if (anyStated && stated.length === 0) findings.warnOfFile(file, 'gives no level, though other files do');
    return { file, ...asOneFloor(file, spaces, anyStated ? stated : [position]) };
  });
}

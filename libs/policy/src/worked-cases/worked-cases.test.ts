// Each file is a list of sites. A site has `cases` for the actions under `allow`, or is `refused`, or `warns`, or is `valid`.
import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { casesDocument, runCases } from '../cases.js';
import { compileResources, compileSite } from '../index.js';
import { lintSite } from '../lint/site.js';

const FOLDER = 'libs/policy/src/worked-cases';

/** `box: [x1, y1, x2, y2]` is short for a rectangle, in thousandths of a degree. */
function drawn({ box, ...place }) {
  if (!box) return place;
  const [x1, y1, x2, y2] = box.map((value) => value / 1000);
  const ring = [
    [x1, y1],
    [x2, y1],
    [x2, y2],
    [x1, y2],
    [x1, y1],
  ];
  return { ...place, geometry: { type: 'Polygon', coordinates: [ring] } };
}

function siteOf({ site: { places, ...rest } }) {
  const entries = Object.entries(places).map(([id, place]) => [id, drawn(place)]);
  return compileSite({ version: 1, timezone: 'UTC', ...rest, places: Object.fromEntries(entries) });
}

describe.each(readdirSync(FOLDER).filter((name) => name.endsWith('.yaml')))('%s', (file) => {
  const entries = parse(readFileSync(`${FOLDER}/${file}`, 'utf8'), { merge: true, maxAliasCount: -1 });
  const cases = entries.flatMap((entry) => (entry.cases ?? []).map((one) => [one.name, one, entry]));
  const sites = entries.filter((entry) => !entry.cases).map((entry) => [entry.name, entry]);

  test.each(cases)('%s', (name, one, entry) => {
    const { allow, schedules, defaults } = entry;
    const resources = compileResources({
      version: 1,
      timezone: 'UTC',
      schedules,
      resources: { it: { allow } },
    });
    const document = casesDocument.parse({
      version: 1,
      defaults: { resource: 'it', ...defaults },
      cases: [one],
    });
    expect(runCases({ site: siteOf(entry), resources }, document)).toEqual([{ name, passed: true }]);
  });

  test.each(sites)('%s', (_name, entry) => {
    let outcome;
    try {
      outcome = { valid: true, warns: [...lintSite(siteOf(entry))].map(({ message }) => message).join('\n') };
    } catch (error) {
      outcome = { refused: error.message };
    }
    const [key] = ['refused', 'warns', 'valid'].filter((wanted) => wanted in entry);
    expect(outcome).toMatchObject({ [key]: key === 'valid' ? true : expect.stringContaining(entry[key]) });
  });
});

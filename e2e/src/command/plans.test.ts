import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { name as validName } from '@nearproof/protocol';
import { zipSync } from 'fflate';
import { useScratch } from '../support/command.js';
import { describeWith } from '../support/eventually.js';

const PLANS = resolve(process.env.NEARPROOF_SAMPLES ?? 'no-samples', 'floorplans');
const [WESTPORT, POLYTECH, GARE] = ['westport-house', 'polytech-imdf', 'gare-de-l-est.geojson'];

const scratch = useScratch();
const imported = async (path) => (await scratch.run(['places', 'import', path, '--json'])).json;
const filesOf = (plan) =>
  plan.endsWith('.geojson') ? [plan] : readdirSync(join(PLANS, plan)).map((file) => join(plan, file));
const contentOf = (file) => JSON.parse(readFileSync(join(PLANS, file), 'utf8'));
const roomsOf = (places) => places.filter(({ type }) => type !== 'floor' && type !== 'building');
const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
const tidy = (name) => (name ?? '').replace(/\s+/g, ' ').trim();

test('a plan with a broken room prints no places, and names the room', async () => {
  const geometry = {
    type: 'Polygon',
    coordinates: [
      [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ],
    ],
  };
  const features = [{ type: 'Feature', properties: { name: 'Vault', level: 0 }, geometry }];
  const content = Buffer.from(JSON.stringify({ type: 'FeatureCollection', features }));
  writeFileSync(join(scratch.path, 'bank.zip'), zipSync({ 'bank.geojson': content }));
  const { status, stdout, stderr } = await scratch.run('places import bank.zip');
  expect(status).not.toBe(0);
  expect(stdout).toBe('');
  expect(stderr).toContain('bank.zip/bank.geojson: features.0: Vault is broken');
});

describeWith(existsSync(PLANS), 'NEARPROOF_SAMPLES', 'real floor plans', () => {
  test('Westport House has every room, stair, lift and bathroom on its floor', async () => {
    const kinds = ['room', 'stairs', 'elevator', 'bathroom', 'no_geometry'];
    const expected = contentOf(join(WESTPORT, 'main.json')).levels.flatMap(({ filename, z_order }) =>
      contentOf(join(WESTPORT, filename))
        .features.filter(({ properties }) => kinds.includes(properties.type))
        .map(({ properties }) => [tidy(properties.name), [z_order]]),
    );
    const { places } = await imported(join(PLANS, WESTPORT));
    expect(expected).toHaveLength(62);
    expect(sorted(roomsOf(places).map(({ name, levels }) => [name, levels]))).toEqual(sorted(expected));
    expect(places.map(({ id }) => id)).toContain('westport-house-floor-gf.stairs-103');
  });

  test('Gare de l’Est has every room, area and corridor, and names the eight with no level', async () => {
    const tagged = contentOf(GARE)
      .features.map(({ properties }) => properties)
      .filter(({ indoor }) => indoor);
    const expected = tagged.map(({ indoor, name, ref, level }) => [
      indoor,
      tidy(name ?? ref),
      level ? [Number(level)] : [],
    ]);
    const { places, warnings } = await imported(join(PLANS, GARE));
    expect(expected).toHaveLength(116);
    expect(sorted(roomsOf(places).map(({ type, name, levels }) => [type, name, levels]))).toEqual(
      sorted(expected),
    );
    expect(warnings.filter((warning) => warning.includes('has no level'))).toEqual(
      tagged.filter(({ level }) => !level).map((tags) => expect.stringContaining(tags['@id'])),
    );
    expect(places.filter(({ levels, within }) => levels.length === 0 && !within)).toHaveLength(8);
  });

  test('the polytechnic has every unit in its building, from a folder or a zip', async () => {
    const [buildings, floors, units] = ['building', 'level', 'unit'].map(
      (kind) =>
        new Map(
          contentOf(join(POLYTECH, `${kind}.geojson`)).features.map(({ id, properties }) => [id, properties]),
        ),
    );
    const expected = [...units.values()].map(({ name, alt_name, level_id }) => {
      const { ordinal, building_ids } = floors.get(level_id);
      return [tidy(name?.en) || tidy(alt_name?.en), [ordinal], buildings.get(building_ids[0]).name.en];
    });
    const { places } = await imported(join(PLANS, POLYTECH));
    const parentOf = ({ within }) => places.find(({ id }) => id === within);
    const found = roomsOf(places).map((room) => [room.name, room.levels, parentOf(parentOf(room)).name]);
    expect(expected).toHaveLength(443);
    expect(sorted(found)).toEqual(sorted(expected));

    const entries = filesOf(POLYTECH).map((file) => [file, readFileSync(join(PLANS, file))]);
    writeFileSync(join(scratch.path, 'campus.zip'), zipSync(Object.fromEntries(entries)));
    expect((await imported('campus.zip')).places).toEqual(places);
  });

  test.each([WESTPORT, POLYTECH, GARE])('%s keeps its ids with features and rings reversed', async (plan) => {
    if (plan !== GARE) mkdirSync(join(scratch.path, plan));
    for (const file of filesOf(plan)) {
      const content = contentOf(file);
      for (const { geometry } of content.features?.reverse() ?? []) {
        if (geometry.type === 'Polygon') for (const ring of geometry.coordinates) ring.reverse();
      }
      writeFileSync(join(scratch.path, file), JSON.stringify(content));
    }
    const { places } = await imported(join(PLANS, plan));
    expect(new Set(places.map(({ id }) => validName.parse(id))).size).toBe(places.length);
    expect(sorted((await imported(plan)).places)).toEqual(sorted(places));
  });

  test('one site holds all three', async () => {
    const places = Object.fromEntries(
      [WESTPORT, POLYTECH, GARE].map((plan, at) => [`site-${at}`, { type: 'site', plan: join(PLANS, plan) }]),
    );
    const roles = {
      pharmacist: { in: 'gare-de-l-est.level-0.pharmacie-de-la-gare-de-lest' },
      technician: { in: 'main-academic-building.level-1.lab-186a' },
      operator: { in: 'westport-house-floor-2.server-room' },
    };
    writeFileSync(join(scratch.path, 'site.yaml'), JSON.stringify({ version: 1, places, roles }));
    expect((await scratch.run('policy check --site site.yaml --json')).json).toMatchObject({ valid: true });
  });
});

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { useScratch } from '../support/command.js';
import { describeWith } from '../support/eventually.js';

const PLAN = resolve(process.env.NEARPROOF_SAMPLES ?? 'no-samples', 'floorplans/westport-house');
const [SECOND, THIRD] = ['westport-house-floor-2', 'westport-house-floor-3'];

/** The mean of a room's corners, straight from the file. */
function middleOf(name) {
  const { features } = JSON.parse(readFileSync(join(PLAN, `${SECOND}.geojson`), 'utf8'));
  const corners = features
    .find(({ properties }) => properties.name === name)
    .geometry.coordinates[0].slice(1);
  return [0, 1].map((axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length);
}

describeWith(existsSync(PLAN), 'NEARPROOF_SAMPLES', 'Westport House', () => {
  const scratch = useScratch();

  test('imports with its seven floors and five rooms', async () => {
    const { places, warnings } = (await scratch.run(['places', 'import', PLAN, '--json'])).json;
    const ofType = (wanted) => places.filter(({ type }) => type === wanted);
    expect(ofType('floor').map(({ levels }) => levels)).toEqual([[0], [1], [2], [3], [4], [5], [6]]);
    expect(ofType('room')).toHaveLength(5);
    expect(ofType('room')).toContainEqual({
      id: `${SECOND}.server-room`,
      name: 'Server room',
      type: 'room',
      levels: [2],
      within: SECOND,
    });
    expect(warnings).toEqual([]);
  });

  test('a role in the server room works there, is lost in the kitchen, and gets nothing one floor up', async () => {
    const site = {
      version: 1,
      places: { westport: { type: 'building', plan: PLAN } },
      roles: { operator: { in: `${SECOND}.server-room` } },
      users: { 'operator-1': { roles: ['operator'] } },
      devices: {
        rack: { at: SECOND, point: middleOf('Server room'), kind: 'nfc' },
        kettle: { at: SECOND, point: middleOf('Kitchen'), kind: 'nfc' },
        above: { at: THIRD, point: middleOf('Server room'), kind: 'nfc' },
      },
    };
    writeFileSync(join(scratch.path, 'site.yaml'), JSON.stringify(site));
    writeFileSync(
      join(scratch.path, 'resources.yaml'),
      'version: 1\nresources: { console: { allow: { open: [operator] } } }',
    );
    await scratch.launch('up --site site.yaml --resources resources.yaml --simulate --port 0 --json');
    const sim = async (line) => (await scratch.run(`sim ${line} --user operator-1 --json`)).json;
    const request = (device) =>
      sim(`request --device ${device} --role operator --resource console --action open`);
    const use = () => sim('use --resource console --action open');

    expect((await scratch.run('devices list --json')).json.map(({ at }) => at)).toEqual([
      `${THIRD}#above`,
      `${SECOND}.kitchen`,
      `${SECOND}.server-room`,
    ]);
    expect(await request('rack')).toMatchObject({ granted: true });
    expect(await use()).toEqual({ status: 200 });
    await sim('tap --device kettle');
    expect(await use()).toMatchObject({ status: 401, reason: 'left_extent' });
    expect(await request('above')).toMatchObject({ granted: false, reason: 'outside_extent' });
  });
});

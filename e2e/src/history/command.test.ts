import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useScratch } from '../support/command.js';
import { RULED, SITE, UNRULED } from './support.js';

const scratch = useScratch();
const json = async (line) => (await scratch.run(`${line} --json`)).json;
beforeEach(() => {
  const site = `${SITE}users:\n  member-1: { roles: [consultant, dispenser, buyer] }`;
  for (const [name, content] of Object.entries({ site, ruled: RULED, unruled: UNRULED }))
    writeFileSync(join(scratch.path, `${name}.yaml`), content);
});

test('policy check names who could take a whole workflow, and decide takes earlier acts', async () => {
  const files = '--site site.yaml --resources ruled.yaml';
  const asked = '--user member-1 --role dispenser --at infirmary --resource scripts --action dispense';
  const [checked, decided] = await Promise.all([
    json(`policy check ${files}`),
    json(`decide ${files} ${asked} --earlier buyer=orders/pay consultant=write`),
  ]);
  expect(checked.warnings).toEqual([
    expect.stringMatching(/^ruled.yaml:\d+: workflows.purchase: the roles of member-1 allow every step/),
  ]);
  expect(decided.reason).toBe('object_conflict');
});

test('under "up" a rule brings its pseudonym, and the simulation and the command follow an object', async () => {
  await scratch.launch('up --simulate --port 0 --json --site site.yaml --resources unruled.yaml');
  const subject = async () =>
    JSON.stringify(await json('resource-managers list')).match(/"subject":"(\w+)"/)[1];
  expect(await subject()).toBe('session');
  await json('policy apply --resources ruled.yaml');
  const asked = '--user member-1 --resource scripts --object rx-1';
  expect((await json(`sim request ${asked} --device desk --role consultant --action write`)).granted).toBe(
    true,
  );
  expect((await json(`sim use ${asked} --action write`)).status).toBe(200);
  expect((await json(`sim request ${asked} --device desk --role dispenser --action dispense`)).reason).toBe(
    'object_conflict',
  );
  expect(JSON.stringify(await json('objects acts rx-1'))).toContain('"role":"prescriber"');
  expect(await json('objects forget rx-1 --note reused')).toEqual({ acts: 1, sessionsAffected: 1 });
});

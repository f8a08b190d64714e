import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { useScratch } from '../support/command.js';
import { codeOf, eventually } from '../support/eventually.js';
import { addStaff } from '../support/staff.js';
import { useWorld } from '../support/world.js';
import { entriesOf, REASON, RESOURCES, SITE } from './support.js';

const webhook = { status: 204, calls: [] };
const server = createServer(async (request, response) => {
  webhook.calls.push({ url: request.url, status: webhook.status, body: await json(request) });
  response.writeHead(webhook.status).end();
});
const settings = {};
beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  settings.NEARPROOF_ALERT_URL = `http://127.0.0.1:${server.address().port}/hook?key=secret`;
});
afterAll(() => server.close().closeAllConnections());

const world = useWorld({ site: SITE, settings });
const scratch = useScratch();
let main, nurse, session, id;
beforeAll(async () => (main = await world.addResourceManager('main', { resources: RESOURCES })));
beforeEach(async () => {
  nurse = await world.addPerson();
  session = await nurse.breakGlass(main, { reason: REASON });
  [{ id }] = await entriesOf(world.roles.api, session);
});

const staffWith = (rights, more) => addStaff(world.roles.api, rights, more);
const review = (desk, body) =>
  desk.send('POST', `/break-glass/${id}/review`, {
    verdict: 'justified',
    note: `Asked ${nurse.id}`,
    ...body,
  });

test('the person and their reason stay masked, in the queue and the trail, until an auditor says why', async () => {
  const [auditor, others] = [await staffWith(['auditor']), await staffWith(['operator', 'administrator'])];
  const reviewed = await review(auditor);
  const trail = (more) => auditor.send('POST', '/audit/search', { sessions: [session.id], ...more });
  const masked = [reviewed, await entriesOf(others, session), await trail()];
  expect(masked.slice(1)).toMatchObject([
    [{ role: 'nurse@ward-3', session: session.id, review: { verdict: 'justified', by: auditor.name } }],
    [{ type: 'glass_broken' }, { type: 'glass_reviewed', verdict: 'justified', by: auditor.name }],
  ]);
  expect(JSON.stringify(masked)).not.toMatch(/member-|Остановка|"phone"/);

  const unmask = 'the weekly review';
  const told = { person: nurse.id, justification: REASON };
  expect(await codeOf(entriesOf(others, session, { unmask }))).toBe('right_missing');
  expect(await entriesOf(auditor, session, { unmask })).toMatchObject([
    { ...told, review: { note: `Asked ${nurse.id}` } },
  ]);
  expect(await trail({ types: ['unmasked'] })).toMatchObject([{ by: auditor.name, note: unmask }]);
  expect(await trail({ types: ['glass_broken'], unmask })).toMatchObject([told]);
});

test('clearing takes another person, the auditor’s right, a verdict and a note, and happens once', async () => {
  const [own, operator, auditor] = [
    await staffWith(['auditor'], { person: nurse.id }),
    await staffWith(['operator', 'administrator']),
    await staffWith(['auditor']),
  ];
  const attempts = [
    review(own),
    review(operator),
    review(auditor, { note: ' ' }),
    review(auditor, { verdict: 'fine' }),
  ];
  expect(await Promise.all(attempts.map(codeOf))).toEqual([
    'own_break_glass',
    'right_missing',
    'invalid_request',
    'invalid_request',
  ]);
  await nurse.phone.release(session);
  expect(await entriesOf(auditor, session, { status: 'waiting' })).toHaveLength(1);

  const race = [review(auditor), review(auditor, { verdict: 'unjustified' })];
  expect((await Promise.all(race.map(codeOf))).sort()).toEqual(['already_exists', 'ok']);
  expect(await entriesOf(auditor, session, { status: 'waiting' })).toEqual([]);
});

test('a domain’s staff see and clear only the entries of their own roles', async () => {
  const [ours, theirs] = [
    await staffWith(['auditor'], { domain: ['ward-3'] }),
    await staffWith(['auditor'], { domain: ['ward-4'] }),
  ];
  expect(await theirs.send('POST', '/break-glass/search', { unmask: 'curious' })).toEqual({
    waiting: 0,
    entries: [],
  });
  expect(await codeOf(review(theirs))).toBe('outside_domain');
  expect(await entriesOf(ours, session)).toHaveLength(1);
  expect(await codeOf(review(ours))).toBe('ok');
});

test('the log warns, and the webhook is tried across a restart until it accepts; neither names anybody', async () => {
  webhook.status = 503;
  const { id: second } = await nurse.breakGlass(main, { reason: REASON });
  const statuses = () =>
    webhook.calls.filter(({ body }) => body.session === second).map(({ status }) => status);
  await eventually(() => expect(statuses()).toContain(503));
  await world.roles.stop();
  webhook.status = 204;
  await world.roles.start();
  await eventually(async () =>
    expect(await world.roles.query('select from break_glass where alert_due')).toEqual([]),
  );

  expect(statuses().at(-1)).toBe(204);
  expect(webhook.calls.at(-1)).toMatchObject({
    url: '/hook?key=secret',
    body: { type: 'glass_broken', role: 'nurse@ward-3' },
  });
  const warnings = world.roles.logs.map((line) => JSON.parse(line)).filter(({ level }) => level === 40);
  expect(warnings.filter((line) => line.session === second)).toHaveLength(1);
  expect(JSON.stringify([warnings, webhook.calls.map(({ body }) => body)])).not.toMatch(
    /member-|Остановка|secret/,
  );
  await world.settle();
});

test('the command lists and reviews', async () => {
  const env = { NEARPROOF_ROLE_MANAGER: world.roles.url, NEARPROOF_ROLE_MANAGER_TOKEN: world.roles.token };
  const run = (words) => scratch.run(`break-glass ${words}`, { env });
  expect((await run(`list --session ${session.id} --unmask weekly`)).stdout).toContain(
    `waiting  ${nurse.id}  ${REASON}`,
  );
  expect(await run(`review ${id} --verdict unjustified --note idle`)).toMatchObject({ status: 0 });
  const { json: entries } = await run('list --all --json');
  expect(entries[0]).toMatchObject({ id, review: { verdict: 'unjustified', by: 'admin' } });
});

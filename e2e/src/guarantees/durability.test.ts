import pg from 'pg';
import { codeOf, eventually } from '../support/eventually.js';
import { dpopKeyOf, gate, interceptLink, postToken, tappedFetch } from '../support/wire.js';
import { useWorld } from '../support/world.js';

const world = useWorld();
let main, other;
beforeAll(
  async () =>
    ([main, other] = [await world.addResourceManager('main'), await world.addResourceManager('other')]),
);

const inTouch = () =>
  eventually(() => world.settle()).then(() => Promise.all([main.guard.ready(), other.guard.ready()]));
const leave = (person) => codeOf(person.request(other, { at: 'lobby-door' }));
const noticesOf = ({ id }) => world.roles.query('select from notices where person = $1', [id]);

describe('Revoked stays revoked', () => {
  test('across restarts of both managers, and at a guard that starts afterwards', async () => {
    const nurse = await world.addPerson();
    const held = await nurse.tap('ward-3-door');
    const [revoked, kept] = [await nurse.request(main), await nurse.request(main, { resource: 'directory' })];
    await nurse.confirm('lobby-door');
    await world.roles.restart();
    await main.restart();
    await inTouch();
    const { resourceUrl } = await world.addGuard(main);
    expect([await nurse.use(revoked, resourceUrl), await nurse.use(kept, resourceUrl)]).toEqual([
      'left_extent',
      'allowed',
    ]);
    expect(await codeOf(nurse.request(main, { at: held }))).toBe('proof_superseded');
  });

  test('across replicas, where one envelope sent to both gives one ticket', async () => {
    const replica = await main.replica({ NEARPROOF_PORT: '0', NEARPROOF_ISSUER: main.url });
    try {
      const fetch = Object.assign(tappedFetch(), { withhold: true });
      const nurse = await world.addPerson(undefined, { fetch });
      await codeOf(nurse.request(main));
      const sends = [main.url, replica.ready.url].map((via) =>
        postToken(world, main, fetch.last, dpopKeyOf(nurse, main), via),
      );
      expect((await Promise.all(sends)).sort()).toEqual(['envelope_replayed', 'granted']);

      fetch.withhold = false;
      const session = await nurse.request(main);
      await globalThis.fetch(`${replica.ready.url}/v1/admin/sessions/${session.id}/revoke`, {
        method: 'POST',
        headers: { authorization: `Bearer ${main.token}` },
      });
      await world.settle();
      expect(await nurse.use(session)).toBe('revoked_by_staff');
    } finally {
      await replica.stop();
    }
  });

  test('a revocation that overtakes the grant it cancels still wins', async () => {
    const nurse = await world.addPerson();
    const [answered, delivered] = [gate(), gate()];
    interceptLink(async (pattern, _request, send) => {
      const reply = await send();
      if (pattern === 'session.open') await (answered.open(), delivered.opened);
      return reply;
    });
    const request = codeOf(nurse.request(main));
    await answered.opened;
    await leave(nurse);
    await world.settle();
    delivered.open();
    expect(await request).toBe('left_extent');
  });

  test('a confirmation that a revocation overtakes revives nothing', async () => {
    const nurse = await world.addPerson();
    const session = await nurse.request(main);
    const [answered, delivered] = [gate(), gate()];
    interceptLink(async (pattern, _request, send) => {
      const reply = await send();
      if (pattern === 'session.confirm') await (answered.open(), delivered.opened);
      return reply;
    });
    const confirmation = nurse.confirm('ward-3-door');
    await answered.opened;
    await leave(nurse);
    await world.settle();
    delivered.open();
    expect([await confirmation, await nurse.use(session)]).toEqual([['left_extent'], 'left_extent']);
  });

  test('a lock that races with requests leaves none of them alive', async () => {
    const [nurse, at] = [await world.addPerson(), await world.addDevice('ward-3')];
    const first = await nurse.request(main, { at });
    const racing = Array.from({ length: 12 }, () => nurse.request(main, { at }).catch(() => first));
    await Promise.race(racing);
    await world.lock('devices', at);
    const sessions = await Promise.all(racing);
    await world.settle();
    expect(new Set(await Promise.all(sessions.map((session) => nurse.use(session))))).toEqual(
      new Set(['device_locked']),
    );
  });
});

describe('Nothing acknowledged is lost', () => {
  test('a notice outlives both managers being down', async () => {
    const nurse = await world.addPerson();
    const session = await nurse.request(main);
    await main.stop();
    await leave(nurse);
    await world.roles.restart();
    await main.start();
    await inTouch();
    expect([await nurse.use(session), await world.revocations(session)]).toEqual([
      'left_extent',
      ['left_extent'],
    ]);
  });

  test('a notice delivered again is applied once, and leaves a newer session alone', async () => {
    const nurse = await world.addPerson();
    const old = await nurse.request(main);
    let deliveries = 0;
    const spy = interceptLink(async (pattern, _request, send) => {
      if (pattern === 'notices.acknowledge') throw new Error('lost on the way');
      const reply = await send();
      if (reply.notices?.some(({ session }) => session === old.id)) deliveries++;
      return reply;
    });
    await leave(nurse);
    const newer = await nurse.request(main);
    const soFar = deliveries;
    await eventually(() => expect(deliveries).toBeGreaterThan(soFar + 1));
    spy.mockRestore();
    await eventually(async () => expect(await noticesOf(nurse)).toEqual([]));
    expect([await world.revocations(old), await nurse.use(newer)]).toEqual([['left_extent'], 'allowed']);
  });

  test('a change that cannot be audited does not happen', async () => {
    const nurse = await world.addPerson();
    const session = await nurse.request(main);
    for (const manager of [world.roles, main])
      await manager.query(`alter table audit_events add constraint broken check (reason is null) not valid`);
    try {
      expect(await codeOf(world.lock('people', nurse.id))).toBe('internal_error');
      expect(await codeOf(main.api.send('POST', `/sessions/${session.id}/revoke`))).toBe('internal_error');
    } finally {
      for (const manager of [world.roles, main])
        await manager.query('alter table audit_events drop constraint broken');
    }
    expect(await noticesOf(nurse)).toEqual([]);
    expect(await nurse.confirm('ward-3-door')).toEqual(['confirmed']);
  });

  test('the feed skips no change that commits after a later one', async () => {
    const nurse = await world.addPerson();
    const [slow, quick] = [await nurse.request(main), await nurse.request(main)];
    const client = new pg.Client(main.settings.DATABASE_URL);
    await client.connect();
    await client.query('begin');
    await client.query(
      `update sessions set status = 'ended', end_reason = 'released', changed = pg_current_xact_id() where id = $1`,
      [slow.id],
    );
    await nurse.phone.release(quick);
    await world.settle(main);
    expect([await nurse.use(slow), await nurse.use(quick)]).toEqual(['allowed', 'released']);
    await client.query('commit');
    await client.end();
    await world.settle(main);
    expect(await nurse.use(slow)).toBe('released');
  });

  test('a session whose answer was lost is reported to the Role Manager in the end', async () => {
    const nurse = await world.addPerson();
    interceptLink((pattern, _request, send) =>
      pattern === 'session.open' ? send().then(() => Promise.reject(new Error('lost on the way'))) : send(),
    );
    await codeOf(nurse.request(main));
    const open = () => world.roles.query('select from sessions where person = $1', [nurse.id]);
    expect(await open()).toHaveLength(1);
    world.clock.advance(31_000);
    await eventually(async () => expect(await open()).toEqual([]));
  });
});

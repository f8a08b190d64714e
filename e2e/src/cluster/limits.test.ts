import pg from 'pg';
import { codeOf, eventually } from '../support/eventually.js';
import { dpopKeyOf, gate, interceptLink, postToken, tappedFetch } from '../support/wire.js';
import { PASSWORD, useWorld } from '../support/world.js';

const many = (count, attempt) =>
  Promise.all(Array.from({ length: count }, (_, index) => codeOf(attempt(index))));
const tally = (codes, code) => codes.filter((one) => one === code).length;

describe('With the usual limits', () => {
  const world = useWorld();
  let main;
  beforeAll(async () => (main = await world.addResourceManager('main')));

  test('guessing a password stops on that phone alone, and its proofs still take access away', async () => {
    const nurse = await world.addPerson();
    const session = await nurse.request(main);
    const second = await world.openPhone();
    await second.enrol({ code: await world.invite('people', nurse.id), password: PASSWORD });

    const at = await nurse.tap('ward-3-door');
    const guesses = await many(14, (index) => nurse.request(main, { at, password: `guess ${index}` }));
    expect([tally(guesses, 'wrong_password'), tally(guesses, 'too_many_attempts')]).toEqual([10, 4]);
    expect(await codeOf(nurse.request(main))).toBe('too_many_attempts');
    const wanted = {
      issuer: main.url,
      resource: 'records',
      action: 'read',
      role: 'nurse@ward-3',
      password: PASSWORD,
    };
    expect(
      await codeOf(second.request({ ...wanted, tap: await second.tap(world.contact('ward-3-door')) })),
    ).toBe('ok');
    expect(await codeOf(nurse.request(main, { at: 'lobby-door' }))).toBe('too_many_attempts');
    expect(await session.ended).toBe('left_extent');
  });

  test('replaying a mistyped password and the right one locks nobody out', async () => {
    const fetch = tappedFetch();
    const nurse = await world.addPerson(undefined, { fetch });
    const overheard = [];
    for (const password of ['mistyped', PASSWORD]) {
      await codeOf(nurse.request(main, { password }));
      overheard.push(fetch.last);
    }
    for (let sent = 0; sent < 24; sent++)
      expect(await postToken(world, main, overheard[sent % 2], dpopKeyOf(nurse, main))).toBe(
        'envelope_replayed',
      );
    expect(await codeOf(nurse.request(main))).toBe('ok');
  });

  test('a phone that is kept waiting cannot fill the queue', async () => {
    const fetch = tappedFetch();
    const [stuck, nurse] = [await world.addPerson(undefined, { fetch }), await world.addPerson()];
    await stuck.request(main);
    const holder = await new pg.Client(world.roles.settings.DATABASE_URL).connect();
    await holder.query(`begin; select from people where id = '${stuck.id}' for update`);
    const answers = [];
    const flood = many(140, async () =>
      answers.push(await postToken(world, main, fetch.last, dpopKeyOf(stuck, main))),
    );
    try {
      await eventually(() => expect(answers).toEqual(Array(12).fill('rate_limited')));
      expect(await codeOf(nurse.request(main))).toBe('ok');
    } finally {
      await holder.end();
      await flood;
    }
  });

  test('a phone holds 100 sessions at most', async () => {
    const nurse = await world.addPerson();
    const outcomes = [];
    while (outcomes.length < 102) outcomes.push(...(await many(6, () => nurse.request(main))));
    expect([tally(outcomes, 'ok'), tally(outcomes, 'too_many_sessions')]).toEqual([100, 2]);
    await nurse.phone.release(nurse.phone.sessions[0]);
    expect(await codeOf(nurse.request(main))).toBe('ok');
  });

  test.each([
    ['a body', { body: `envelope=${'a'.repeat(70_000)}` }, 'too large'],
    ['a DPoP proof', { headers: { dpop: `a.${'a'.repeat(9000)}.a` } }, 'not a JWT'],
  ])('%s that is too large is refused', async (_name, init, cause) => {
    const headers = { 'content-type': 'application/x-www-form-urlencoded', ...init.headers };
    expect(
      await (await fetch(`${main.url}/token`, { method: 'POST', body: 'a=b', ...init, headers })).text(),
    ).toContain(cause);
  });
});

describe('With low limits', () => {
  const world = useWorld({ settings: { NEARPROOF_PHONE_RATE: '2', NEARPROOF_RESOURCE_MANAGER_RATE: '6' } });

  test('a flooding phone is turned away at either manager, unrecorded, and the others are served', async () => {
    const main = await world.addResourceManager('main', { settings: { NEARPROOF_PHONE_RATE: '3' } });
    const [flooder, nurse] = [await world.addPerson(), await world.addPerson()];
    const at = await flooder.tap('lobby-door');
    const [flood, honest] = await Promise.all([
      many(100, () => flooder.request(main, { at })),
      codeOf(nurse.request(main)),
    ]);
    expect([new Set(flood), honest]).toEqual([new Set(['outside_extent', 'rate_limited']), 'ok']);
    expect(await main.audit({ type: 'refused' })).toHaveLength(tally(flood, 'outside_extent'));
    expect(await main.query(`select from sessions where status = 'pending'`)).toEqual([]);
  });

  test('a flooding Resource Manager is turned away, and still confirms and hears of revocations', async () => {
    const noisy = await world.addResourceManager('noisy');
    const [nurse, ...crowd] = await Promise.all(Array.from({ length: 9 }, () => world.addPerson()));
    const session = await nurse.request(noisy);
    const taps = await Promise.all(crowd.map((person) => person.tap('ward-3-door')));
    const attempts = Array.from({ length: 144 }, (_, index) =>
      crowd[index % 8].request(noisy, { at: taps[index % 8] }).then(
        () => '',
        ({ message }) => message,
      ),
    );
    expect(await Promise.all(attempts)).toContainEqual(
      expect.stringContaining('This Resource Manager has asked more than 60 times'),
    );
    expect(await nurse.confirm('ward-3-door')).toEqual(['confirmed']);
    await world.lock('people', nurse.id);
    expect(await session.ended).toBe('person_locked');
  });

  test('overload sheds new requests, and not confirmations or exits', async () => {
    const busy = await world.addResourceManager('busy', { settings: { NEARPROOF_MAX_PENDING: '2' } });
    const [first, second, third] = await Promise.all([1, 2, 3].map(() => world.addPerson()));
    const [kept, lost] = [await second.request(busy), await third.request(busy)];
    const answered = gate();
    let waiting = 0;
    interceptLink(async (pattern, _request, send) => {
      if (pattern === 'session.open') await (waiting++, answered.opened);
      return send();
    });
    const slow = many(2, () => first.request(busy));
    await eventually(() => expect(waiting).toBe(2));
    expect([await codeOf(second.request(busy)), await second.confirm('ward-3-door')]).toEqual([
      'overloaded',
      ['confirmed'],
    ]);
    // The phone tells the Role Manager itself of a tap that was shed.
    expect([await codeOf(third.request(busy, { at: 'lobby-door' })), await lost.ended]).toEqual([
      'overloaded',
      'left_extent',
    ]);
    answered.open();
    expect([await slow, await second.use(kept)]).toEqual([['ok', 'ok'], 'allowed']);
  });
});

import { createRemoteJWKSet, decodeJwt, jwtVerify } from 'jose';
import { codeOf } from './support/eventually.js';
import { useWorld, verdictOf } from './support/world.js';

const world = useWorld();
let main;
beforeAll(async () => (main = await world.addResourceManager('main')));

describe('a request', () => {
  test('gets an ES256 at+jwt ticket, bound to a key, that expires by the deadline', async () => {
    const nurse = await world.addPerson();
    const session = await nurse.request(main);
    const keys = createRemoteJWKSet(new URL(`${main.url}/jwks`));
    const checks = {
      typ: 'at+jwt',
      algorithms: ['ES256'],
      issuer: main.url,
      audience: 'records',
      currentDate: new Date(world.clock.now()),
    };
    const { payload } = await jwtVerify(session.ticket, keys, checks);
    expect(payload).toMatchObject({
      sid: session.id,
      scope: 'read',
      exp: Math.floor(session.deadline / 1000),
      cnf: { jkt: expect.any(String) },
    });
    expect(await nurse.use(session)).toBe('allowed');
  });

  test('is audited by each manager, joined only by the session id', async () => {
    const nurse = await world.addPerson();
    const { id: session } = await nurse.request(main);
    expect(await main.audit({ session })).toMatchObject([
      { type: 'granted', resource: 'records', action: 'read', roles: ['nurse@ward-3'] },
    ]);
    expect(await world.roles.audit({ session })).toMatchObject([
      { type: 'activated', person: nurse.id, device: 'ward-3-door', place: 'ward-3' },
    ]);
  });

  test.each([
    ['from a place inside the extent', { at: 'bay-a-door' }],
    ['through a junior', { resource: 'directory' }],
    ['with a junior activated alone', { resource: 'directory', role: 'staff@infirmary', at: 'lobby-door' }],
  ])('succeeds %s', async (_name, wanted) => {
    const nurse = await world.addPerson();
    expect(await nurse.use(await nurse.request(main, wanted))).toBe('allowed');
  });

  test.each([
    ['a role that is not assigned', { role: 'nurse@ward-4', at: 'ward-4-door' }, 'role_not_assigned'],
    ['the right role in the wrong room', { at: 'ward-4-door' }, 'outside_extent'],
    [
      'the wrong room, even for what a junior allows',
      { at: 'lobby-door', resource: 'directory' },
      'outside_extent',
    ],
    ['a proof of the whole building', { at: 'roof-mast' }, 'outside_extent'],
    ['a role that does not exist', { role: 'nurse@lobby' }, 'unknown_role'],
    ['a role that does not allow the action', { resource: 'invoices', action: 'pay' }, 'not_permitted'],
    ['a wrong password', { password: 'not the one' }, 'wrong_password'],
    [
      'a kind of proof that the resource does not accept',
      { resource: 'drugs', at: 'ward-3-desk' },
      'proof_kind_not_accepted',
    ],
    ['an unknown resource', { resource: 'constructor' }, 'unknown_resource'],
    ['an unknown action', { action: 'toString' }, 'unknown_action'],
  ])('is refused, and audited, for %s', async (_name, wanted, reason) => {
    const nurse = await world.addPerson();
    await expect(nurse.request(main, wanted)).rejects.toMatchObject({ name: 'Refusal', code: reason });
    expect((await main.audit({ type: 'refused' })).at(-1).reason).toBe(reason);
    expect(await world.roles.query('select activated from people where id = $1', [nurse.id])).toEqual([
      { activated: [] },
    ]);
  });
});

describe('a proof is refused when it is', () => {
  test.each([101_000, 3_600_000])('stale by %i ms', async (age) => {
    const nurse = await world.addPerson();
    const at = await nurse.tap('ward-3-door');
    world.clock.advance(age);
    expect(await codeOf(nurse.request(main, { at }))).toBe('proof_stale');
  });

  test('dated in the future, and stays refused when its time comes', async () => {
    const nurse = await world.addPerson();
    const at = await nurse.tap(await world.addDevice('ward-3'), 60_000);
    expect(await codeOf(nurse.request(main, { at }))).toBe('proof_future_dated');
    world.clock.advance(60_000);
    expect(await codeOf(nurse.request(main, { at }))).toBe('proof_future_dated');
  });

  test.each([
    ['version', 0],
    ['kind', 1],
    ['device id', 5],
    ['nonce', 20],
    ['handle', 40],
    ['challenge MAC', 90],
    ['time', 114],
    ['MAC', 146],
  ])('altered in its %s', async (_field, offset) => {
    const nurse = await world.addPerson();
    const at = await nurse.tap('ward-3-door');
    at.proof[offset] ^= 3;
    expect(await codeOf(nurse.request(main, { at }))).toBe('invalid_proof');
  });

  test('cut short, with the length as the cause', async () => {
    const nurse = await world.addPerson();
    const { proof, tappedAt } = await nurse.tap('ward-3-door');
    await expect(nurse.request(main, { at: { proof: proof.slice(0, -1), tappedAt } })).rejects.toThrow(
      '147 bytes, not 146',
    );
  });

  test('from a key that the device has since replaced', async () => {
    const [nurse, device] = [await world.addPerson(), await world.addDevice('ward-3')];
    const at = await nurse.tap(device);
    await world.enrolDevice(device);
    expect(await codeOf(nurse.request(main, { at }))).toBe('invalid_proof');
    expect(await codeOf(nurse.request(main, { at: device }))).toBe('ok');
  });
});

describe('a ticket', () => {
  test('opens only its own resource and action', async () => {
    const nurse = await world.addPerson();
    const session = await nurse.request(main);
    const responses = await Promise.all(
      ['records/write', 'directory/read'].map((path) =>
        nurse.phone.fetch(session, `${main.resourceUrl}/${path}`),
      ),
    );
    expect(responses.map(({ status }) => status)).toEqual([403, 401]);
    expect(await Promise.all(responses.map(verdictOf))).toEqual(['wrong_action', 'wrong_resource']);
  });

  test('is refused by a guard whose feed does not cover its resource', async () => {
    const nurse = await world.addPerson();
    const narrow = await world.addGuard(main, { resources: ['directory'] });
    expect(await nurse.use(await nurse.request(main), narrow.resourceUrl)).toBe('wrong_resource');
    expect(await nurse.use(await nurse.request(main, { resource: 'directory' }), narrow.resourceUrl)).toBe(
      'allowed',
    );
  });

  test('has a new subject for each session, unless a pseudonym or the name is granted', async () => {
    const managers = [
      main,
      ...(await Promise.all(
        [
          ['one', 'pseudonym'],
          ['two', 'pseudonym'],
          ['named', 'name'],
        ].map(([id, subject]) => world.addResourceManager(id, { subject })),
      )),
    ];
    const nurse = await world.addPerson();
    const subjects = [];
    for (const manager of managers) {
      subjects.push([
        decodeJwt((await nurse.request(manager)).ticket).sub,
        decodeJwt((await nurse.request(manager)).ticket).sub,
      ]);
    }
    const [fresh, one, two, named] = subjects;
    expect(fresh[0]).not.toBe(fresh[1]);
    expect(one[0]).toBe(one[1]);
    expect(one[0]).not.toBe(two[0]);
    expect(named).toEqual([nurse.id, nurse.id]);
  });
});

import { decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { codeOf } from '../support/eventually.js';
import { dpopKeyOf, dpopProof, generateDpopKey, postToken, tappedFetch } from '../support/wire.js';
import { memoryStorage, useWorld, verdictOf } from '../support/world.js';

const world = useWorld();
let main, other;
beforeAll(
  async () =>
    ([main, other] = [await world.addResourceManager('main'), await world.addResourceManager('other')]),
);

/** A person whose request was overheard and never arrived. */
async function overheard(wanted) {
  const fetch = tappedFetch({ everything: true });
  const nurse = await world.addPerson(undefined, { fetch });
  const session = await nurse.request(main);
  await nurse.request(other);
  fetch.withhold = true;
  await codeOf(nurse.request(main, wanted));
  fetch.withhold = false;
  return { nurse, session, form: fetch.last };
}

describe('Nothing stolen works', () => {
  test('a proof from another phone', async () => {
    const [present, absent] = [await world.addPerson(), await world.addPerson()];
    const at = await present.tap('ward-3-door');
    expect(await codeOf(absent.request(main, { at }))).toBe('proof_borrowed');
    expect(await codeOf(present.request(main, { at }))).toBe('ok');
  });

  test('an envelope sent twice', async () => {
    const { nurse, form } = await overheard();
    const send = () => postToken(world, main, form, dpopKeyOf(nurse, main));
    expect([await send(), await send()]).toEqual(['granted', 'envelope_replayed']);
  });

  test('an envelope sent to another Resource Manager, or with another key; and neither uses it up', async () => {
    const { nurse, form } = await overheard();
    expect(await postToken(world, other, form, dpopKeyOf(nurse, main))).toBe('envelope_misaddressed');
    expect(await postToken(world, main, form, await generateDpopKey())).toBe('key_mismatch');
    expect(await postToken(world, main, form, dpopKeyOf(nurse, main))).toBe('granted');
  });

  test('an envelope that was altered, or kept for later', async () => {
    const { nurse, form } = await overheard();
    const parts = form.envelope.split('.');
    const altered = parts.with(3, [...parts[3]].reverse().join('')).join('.');
    expect(await postToken(world, main, { ...form, envelope: altered }, dpopKeyOf(nurse, main))).toBe(
      'invalid_envelope',
    );
    world.clock.advance(301_000);
    expect(await postToken(world, main, form, dpopKeyOf(nurse, main))).toBe('envelope_expired');
  });

  test('a person’s credential on another phone', async () => {
    const [victim, thief] = [await world.addPerson(), await world.addPerson()];
    const stateOf = ({ storage }) => JSON.parse(storage.getItem('nearproof'));
    const storage = memoryStorage();
    storage.setItem('nearproof', JSON.stringify({ ...stateOf(victim), phone: stateOf(thief).phone }));
    expect(await codeOf((await world.openPhone({ storage })).deactivate('nurse@ward-3'))).toBe(
      'unknown_credential',
    );
  });

  test('nobody can evict another person by replaying what they overheard', async () => {
    const { nurse, session, form } = await overheard({ at: 'lobby-door' });
    const thief = await world.addPerson();
    const json = { 'content-type': 'application/json' };
    const attempts = [
      await postToken(world, main, form, await generateDpopKey()),
      await postToken(world, other, form, await generateDpopKey()),
      await postToken(world, main, { ...form, audience: 'nothing' }, await generateDpopKey()),
      await postToken(world, main, { ...form, session: session.id }, await generateDpopKey()),
      await verdictOf(
        await fetch(`${world.roles.url}/v1/phone/report`, {
          method: 'POST',
          headers: json,
          body: JSON.stringify(form),
        }),
      ),
      await codeOf(thief.confirm(await nurse.tap('lobby-door'))),
    ];
    expect(attempts).toEqual([
      'key_mismatch',
      'envelope_misaddressed',
      'key_mismatch',
      'unknown_session',
      'envelope_misaddressed',
      'proof_borrowed',
    ]);

    const url = `${main.url}/v1/sessions/release`;
    const headers = { ...json, dpop: await dpopProof(world, await generateDpopKey(), 'POST', url) };
    expect(
      await verdictOf(
        await fetch(url, { method: 'POST', headers, body: JSON.stringify({ session: session.id }) }),
      ),
    ).toBe('not_found');
    await world.settle();
    expect(await nurse.use(session)).toBe('allowed');
  });

  test('a ticket without its key, and a DPoP proof used twice or elsewhere', async () => {
    const nurse = await world.addPerson();
    const [{ ticket }, { ticket: second }] = [await nurse.request(main), await nurse.request(main)];
    const [url, key] = [`${main.resourceUrl}/records/read`, dpopKeyOf(nurse, main)];
    const send = async (dpop, authorization = `DPoP ${ticket}`) =>
      verdictOf(await fetch(url, { headers: { authorization, ...(dpop && { dpop }) } }));
    const good = await dpopProof(world, key, 'GET', url, { ticket });

    expect(await send(undefined)).toBe('invalid_dpop_proof');
    expect(await send(good, `Bearer ${ticket}`)).toBe('ticket_missing');
    expect(await send(await dpopProof(world, await generateDpopKey(), 'GET', url, { ticket }))).toBe(
      'key_mismatch',
    );
    expect(await send(good, `DPoP ${second}`)).toBe('invalid_dpop_proof');
    expect(
      await send(await dpopProof(world, key, 'GET', `${other.resourceUrl}/records/read`, { ticket })),
    ).toBe('invalid_dpop_proof');
    expect([await send(good), await send(good)]).toEqual(['allowed', 'invalid_dpop_proof']);
  });

  test('a ticket that is forged, unsigned, or from another Resource Manager', async () => {
    const nurse = await world.addPerson();
    const session = await nurse.request(main);
    const claims = decodeJwt(session.ticket);
    const { privateKey } = await generateKeyPair('ES256');
    const forged = await new SignJWT(claims)
      .setProtectedHeader(decodeProtectedHeader(session.ticket))
      .sign(privateKey);
    for (const ticket of [forged, new UnsecuredJWT(claims).encode(), 'nonsense']) {
      expect(await nurse.use({ ...session, ticket })).toBe('invalid_ticket');
    }
    expect(await nurse.use(session, other.resourceUrl)).toBe('invalid_ticket');
  });
});

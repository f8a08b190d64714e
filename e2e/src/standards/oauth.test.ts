import * as oauth from 'oauth4webapi';
import { eventually } from '../support/eventually.js';
import { dpopKeyOf, dpopProof, generateDpopKey } from '../support/wire.js';
import { PASSWORD, useWorld, verdictOf } from '../support/world.js';

const GRANT = 'urn:nearproof:grant-type:location-proof';
const PHONE = { client_id: 'nearproof' };
const LOOPBACK = { [oauth.allowInsecureRequests]: true };

const world = useWorld();

describe.each(['ES256', 'RS256'])('oauth4webapi, with %s tickets', (algorithm) => {
  let manager, server, guardClient;
  beforeAll(async () => {
    manager = await world.addResourceManager(algorithm, {
      settings: { NEARPROOF_TICKET_ALGORITHM: algorithm },
    });
    const issuer = new URL(manager.url);
    server = await oauth.processDiscoveryResponse(
      issuer,
      await oauth.discoveryRequest(issuer, { algorithm: 'oauth2', ...LOOPBACK }),
    );
    guardClient = [{ client_id: manager.guardName }, oauth.ClientSecretBasic(manager.guardToken)];
  });

  async function obtain(at = 'ward-3-door') {
    const nurse = await world.addPerson();
    const DPoP = oauth.DPoP(PHONE, await oauth.generateKeyPair('ES256'));
    const grant = async (purpose, fields) => {
      const sealed = {
        issuer: manager.url,
        tap: await nurse.tap(at),
        jkt: await DPoP.calculateThumbprint(),
        ...purpose,
      };
      const form = { envelope: await nurse.phone.envelope(sealed), ...fields };
      const response = await oauth.genericTokenEndpointRequest(server, PHONE, oauth.None(), GRANT, form, {
        DPoP,
        ...LOOPBACK,
      });
      return oauth.processGenericTokenEndpointResponse(server, PHONE, response);
    };
    const { access_token: ticket, session } = await grant(
      { role: 'nurse@ward-3', password: PASSWORD },
      { audience: 'records', scope: 'read' },
    );
    const call = (more) =>
      oauth.protectedResourceRequest(
        ticket,
        'GET',
        new URL(`${manager.resourceUrl}/records/read?page=2`),
        undefined,
        undefined,
        { DPoP, ...LOOPBACK, ...more },
      );
    return { nurse, DPoP, ticket, session, call, confirm: () => grant({ session }, { session }) };
  }
  const introspect = async (ticket, [client, auth] = guardClient) =>
    oauth.processIntrospectionResponse(
      server,
      client,
      await oauth.introspectionRequest(server, client, auth, ticket, LOOPBACK),
    );
  const revoke = async (ticket, [client, auth] = guardClient, headers) =>
    oauth.processRevocationResponse(
      await oauth.revocationRequest(server, client, auth, ticket, { headers, ...LOOPBACK }),
    );

  test('obtains, uses, validates, confirms, introspects and revokes a ticket', async () => {
    const { DPoP, ticket, session, call, confirm } = await obtain();
    let sent;
    const spy = (url, init) => ((sent = new Request(url, init)), fetch(url, init));
    expect(await verdictOf(await call({ [oauth.customFetch]: spy }))).toBe('allowed');

    const cnf = { jkt: await DPoP.calculateThumbprint() };
    const claims = await oauth.validateJwtAccessToken(server, sent, 'records', {
      requireDPoP: true,
      signingAlgorithms: [algorithm, 'ES256'],
      ...LOOPBACK,
    });
    expect(claims).toMatchObject({
      aud: 'records',
      scope: 'read',
      client_id: 'nearproof',
      sid: session,
      cnf,
    });
    expect(JSON.parse(atob(ticket.split('.')[0].replace(/-/g, '+').replace(/_/g, '/')))).toMatchObject({
      alg: algorithm,
      typ: 'at+jwt',
    });
    expect(await confirm()).toMatchObject({ token_type: 'dpop', session });
    expect(await introspect(ticket)).toEqual({
      active: true,
      token_type: 'DPoP',
      dpop_verified: false,
      ...claims,
    });

    await revoke(ticket);
    expect(await introspect(ticket)).toEqual({ active: false });
    await world.settle(manager);
    await expect(call()).rejects.toMatchObject({
      cause: [
        {
          scheme: 'dpop',
          parameters: { error: 'invalid_token', error_description: 'The resource revoked the session.' },
        },
      ],
    });
    await revoke(ticket);
    expect(await manager.audit({ session })).toMatchObject(
      ['granted', 'confirmed', 'revoked', 'found_inactive'].map((type) => ({ type })),
    );
  });

  test('reads a refusal as invalid_grant', async () => {
    await expect(obtain('lobby-door')).rejects.toMatchObject({
      error: 'invalid_grant',
      cause: { reason: 'outside_extent' },
    });
  });

  test('a guard may introspect and revoke the tickets of its own resources only', async () => {
    const { ticket, session } = await obtain();
    const { guardName, guardToken } = await world.addGuard(manager, { resources: ['directory'] });
    const other = [{ client_id: guardName }, oauth.ClientSecretPost(guardToken)];
    expect(await introspect(ticket, other)).toEqual({ active: false });
    await expect(revoke(ticket, other)).rejects.toMatchObject({ error: 'unauthorized_client' });
    for (const stranger of [
      [PHONE, oauth.None()],
      [guardClient[0], oauth.ClientSecretBasic(guardToken)],
    ])
      await expect(introspect(ticket, stranger)).rejects.toMatchObject({ status: 401 });
    await expect(revoke(ticket, [{ client_id: 'someone' }, oauth.None()])).rejects.toMatchObject({
      status: 401,
    });

    expect(await introspect(ticket)).toMatchObject({ active: true });
    await revoke(ticket, guardClient);
    expect(await manager.audit({ type: 'revoked', session })).toMatchObject([
      { reason: 'revoked_by_resource', by: manager.guardName },
    ]);
  });

  test('a phone revokes with the ticket’s own key, so an overheard ticket evicts nobody', async () => {
    const nurse = await world.addPerson();
    const session = await nurse.request(manager);
    const asPhone = async (key) =>
      revoke(
        session.ticket,
        [PHONE, oauth.None()],
        key && { dpop: await dpopProof(world, key, 'POST', server.revocation_endpoint) },
      );
    await expect(asPhone()).rejects.toMatchObject({ error: 'invalid_dpop_proof' });
    await expect(asPhone(await generateDpopKey())).rejects.toMatchObject({ error: 'unauthorized_client' });
    expect(await world.revocations(session)).toEqual([]);
    await asPhone(dpopKeyOf(nurse, manager));
    expect(await world.revocations(session)).toEqual(['released']);
  });

  test('what is not a ticket is inactive, and revoking it changes nothing', async () => {
    const { ticket } = await obtain();
    for (const token of ['nonsense', `${ticket.slice(0, -8)}AAAAAAAA`]) {
      expect(await introspect(token)).toEqual({ active: false });
      await revoke(token);
    }
    expect(await introspect(ticket)).toMatchObject({ active: true });
  });

  test('introspection vouches for nothing once the Role Manager is out of reach', async () => {
    const { ticket } = await obtain();
    await manager.link.stop();
    await eventually(() => expect(introspect(ticket)).rejects.toMatchObject({ cause: { status: 503 } }));
  });
});

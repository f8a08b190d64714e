import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { freePort } from '../../../apps/cli/src/local/ports.js';
import { describeWith, findProgram } from '../support/eventually.js';
import { dpopKeyOf, dpopProof, generateDpopKey } from '../support/wire.js';
import { useWorld } from '../support/world.js';

const RESOURCES =
  'version: 1\nresources: { ward-3-records: { confirmEvery: 5m, allow: { read: [nurse], write: [nurse] } }, other: { allow: { read: [nurse] } } }';

describeWith(findProgram('python3'), 'python3', 'the Python resource', () => {
  const world = useWorld();
  let main, python, url;
  beforeAll(async () => {
    main = await world.addResourceManager('main', { resources: RESOURCES });
    const PORT = String(await freePort());
    url = `http://127.0.0.1:${PORT}/beds`;
    // -S and -I leave it nothing but the standard library.
    python = spawn('python3', ['-S', '-I', 'examples/resource.py'], {
      env: { PATH: process.env.PATH, ISSUER: main.url, GUARD_TOKEN: main.guardToken, PORT },
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    await once(python.stdout, 'data');
  });
  afterAll(() => python.kill());

  test('opens to a ticket with its own fresh proof, closes when the holder leaves, and fails closed', async () => {
    const nurse = await world.addPerson();
    const ask = (more) => nurse.request(main, { resource: 'ward-3-records', ...more });
    const statusOf = async (session) => (await nurse.phone.fetch(session, `${url}?bay=a`)).status;
    const session = await ask();
    expect([
      await statusOf(session),
      await statusOf(await ask({ action: 'write' })),
      await statusOf(await ask({ resource: 'other' })),
    ]).toEqual([200, 403, 401]);

    const { ticket } = session;
    const send = async (dpop) =>
      (await fetch(url, { headers: { authorization: `DPoP ${ticket}`, dpop } })).status;
    const proofFor = (target, key = dpopKeyOf(nurse, main)) =>
      dpopProof(world, key, 'GET', target, { ticket });
    const proof = await proofFor(url);
    const proofs = [
      proof,
      proof,
      '',
      await proofFor(`${url}/other`),
      await proofFor(url, await generateDpopKey()),
    ];
    const statuses = [];
    for (const one of proofs) statuses.push(await send(one));
    expect(statuses).toEqual([200, 401, 401, 401, 401]);

    await nurse.confirm('lobby-door');
    await world.settle();
    expect(await statusOf(session)).toBe(401);
    expect((await main.audit({ type: 'found_inactive', session: session.id })).at(-1)).toMatchObject({
      reason: 'left_extent',
    });
    await main.stop();
    expect(await statusOf(session)).toBe(503);
  });
});

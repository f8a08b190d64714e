import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Phone, simulatedDevice } from '@nearproof/client';
import { newMasterKey } from '@nearproof/platform/core';
import { useScratch } from '../support/command.js';
import { newDatabase } from '../support/services.js';
import { memoryStorage, PASSWORD } from '../support/world.js';

const scratch = useScratch();

test('the three services run apart, set up with the command alone, in front of the example resource', async () => {
  const serve = async (service, settings) => {
    writeFileSync(join(scratch.path, service), `${newMasterKey()}\n`);
    const env = { NEARPROOF_MASTER_KEY_FILE: service, NEARPROOF_PORT: '0', ...settings };
    return (await scratch.launch(`serve ${service} --json`, { env })).ready;
  };
  const roles = await serve('role-manager', { DATABASE_URL: await newDatabase(), NEARPROOF_LINK_PORT: '0' });
  const env = { NEARPROOF_ROLE_MANAGER: roles.url, NEARPROOF_ROLE_MANAGER_TOKEN: roles.administratorToken };
  const admin = async (line, ...paths) => {
    const result = await scratch.run([...line.split(' '), ...paths.map((path) => resolve(path)), '--json'], {
      env,
    });
    expect(result).toMatchObject({ status: 0 });
    return result.json;
  };

  await admin('policy apply --site', 'examples/hospital/site.yaml');
  await admin('resource-managers register records --role nurse');
  const tickets = await serve('resource-manager', {
    DATABASE_URL: await newDatabase(),
    NEARPROOF_ROLE_MANAGER: roles.url,
    NEARPROOF_ROLE_MANAGER_LINK: roles.link,
    NEARPROOF_ENROLMENT_CODE: (await admin('resource-managers invite records')).code,
  });
  Object.assign(env, {
    NEARPROOF_ISSUER: tickets.issuer,
    NEARPROOF_ISSUER_TOKEN: tickets.administratorToken,
  });
  const applied = await admin('policy apply --resources', 'examples/hospital/resources.yaml');
  expect(applied.resources.warnings).toContainEqual(expect.stringMatching(/never told of the role staff/));
  const { devices } = await serve('location-device', {
    NEARPROOF_DRIVER: 'simulator',
    NEARPROOF_KEYSTORE: 'keystore',
    NEARPROOF_ROLE_MANAGER: roles.url,
    NEARPROOF_ENROLMENT_CODE: (await admin('devices invite ward-3-door')).code,
  });

  const { token } = await admin('guards add records --resource ward-3-records');
  const resource = await scratch.launch([], {
    script: 'examples/resource.js',
    env: { ISSUER: tickets.issuer, GUARD_TOKEN: token, PORT: '0' },
    parse: (line) => line.split(' ').at(-1),
  });

  const phone = await Phone.open({ roleManager: roles.url, storage: memoryStorage() });
  try {
    await phone.enrol({ code: (await admin('people invite nurse-1')).code, password: PASSWORD });
    const tap = await phone.tap(simulatedDevice(devices[0].address));
    const session = await phone.request({
      issuer: tickets.issuer,
      resource: 'ward-3-records',
      action: 'read',
      role: 'nurse@ward-3',
      password: PASSWORD,
      tap,
    });
    const stream = await phone.fetch(session, resource.ready);
    expect(await admin('sessions list')).toMatchObject([{ session: session.id }]);
    await admin(`sessions revoke ${session.id}`);
    expect([stream.status, await session.ended]).toEqual([200, 'revoked_by_staff']);
    expect(await stream.text()).toContain('revoked_by_staff');
    expect((await phone.fetch(session, resource.ready)).status).toBe(401);
  } finally {
    phone.close();
  }
});

test('a service with a bad setting says which', async () => {
  const env = { NEARPROOF_MASTER_KEY: 'secret-but-short', DATABASE_URL: 'mysql://localhost' };
  const { status, stderr } = await scratch.run('serve role-manager', { env });
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/NEARPROOF_MASTER_KEY: must be 32 bytes.*DATABASE_URL: must be a postgres/),
  ]);
  expect(stderr).not.toContain('secret-but-short');
});

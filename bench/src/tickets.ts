import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { newToken } from '@nearproof/platform/core';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { Program, freePort, urlOf } from '../../rig/src/index.js';
import type { Hospital } from './hospital.js';
import { alternate, atFixedRate, expectThat, inParallel, latencyOf } from './measure.js';
import { granted, prepare, type Nurse, type Prepared } from './nurse.js';

const AT_ONCE = 128;

/** Every phone's first request pays for Argon2. Some are timed one by one, and the rest are got over with. */
export async function firstSignIns(hospital: Hospital) {
  const timed = hospital.nurses.slice(-200);
  await inParallel(hospital.nurses.slice(0, -timed.length), 8, async (nurse) =>
    granted(await (await nurse.request('burst'))()),
  );
  const { results: requests } = await inParallel(timed, 4, (nurse) => nurse.request('burst'));
  await hospital.quiet();
  const times = await atFixedRate(
    requests,
    20,
    async (send, due) => (granted(await send()), performance.now() - due),
  );
  await hospital.endBurst();
  return latencyOf(times);
}

/** Sends a request for each nurse as fast as they are answered, and only then verifies every token. */
async function rateOf(
  nurses: readonly Nurse[],
  issuer: string,
  make: (nurse: Nurse) => Promise<Prepared>,
): Promise<number> {
  const { results: requests } = await inParallel(nurses, 4, make);
  const { results: replies, perSecond } = await inParallel(requests, AT_ONCE, (send) => send());
  const keys = createRemoteJWKSet(new URL(`${issuer}/jwks`));
  await inParallel(replies, 8, async (reply, index) => {
    expectThat(reply?.status === 200, reply?.text ?? 'none came');
    const { access_token: token } = JSON.parse(reply.text) as { access_token: string };
    const { payload } = await jwtVerify<{ cnf?: { jkt: string } }>(token, keys, {
      issuer,
      audience: 'burst',
      algorithms: ['ES256'],
    });
    expectThat(payload.cnf?.jkt === nurses[index]?.person.key.thumbprint, 'a token for another key');
  });
  return perSecond;
}

export async function ticketThroughput(hospital: Hospital, rounds: number) {
  const [port, secret] = [await freePort(), newToken('peer')];
  const peer = new Program('oidc-provider', {
    command: [process.execPath, fileURLToPath(new URL('oidc-provider.js', import.meta.url))],
    env: { PATH: process.env.PATH, NODE_ENV: 'production', PORT: String(port), SECRET: secret },
    log: join(hospital.rig.logs, 'oidc-provider.log'),
  });
  const [form, authorization] = [
    { grant_type: 'client_credentials', scope: 'read' },
    `Basic ${btoa(`bench:${secret}`)}`,
  ];
  const nurses = [...hospital.nurses, ...hospital.nurses];
  try {
    await peer.start();
    const { rate, ratio } = await alternate(rounds, {
      ours: () =>
        rateOf(nurses, hospital.resourceManager.url, (nurse) => nurse.request('burst')).finally(() =>
          hospital.endBurst(),
        ),
      theirs: () =>
        rateOf(nurses, urlOf(port), ({ person }) =>
          Promise.resolve(prepare(`${urlOf(port)}/token`, person.key, form, { authorization })),
        ),
    });
    return { ratio: ratio('ours', 'theirs'), ours: rate('ours'), oidcProvider: rate('theirs') };
  } finally {
    await peer.retire();
  }
}

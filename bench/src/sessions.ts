// What happens with many sessions live.
import { readFileSync } from 'node:fs';
import type { Guard } from '@nearproof/guard';
import { pause } from '@nearproof/protocol';
import pg from 'pg';
import { startGuard } from './guard.js';
import { BRIEF_MS, type Hospital } from './hospital.js';
import { atFixedRate, expectThat, inParallel, latencyOf, spreadOf } from './measure.js';
import { granted, type Nurse, type Prepared } from './nurse.js';
import { addOtherPeople } from './other-people.js';

export const [HOLDERS, VISITORS] = [1000, 600];
const SESSIONS_EACH = 10;
const LIVE = HOLDERS * SESSIONS_EACH;
const CONFIRM_EVERY_S = 30;
const URL = 'https://records.example/chart';

export interface Held {
  nurse: Nurse;
  sessions: string[];
}

/** Each phone's first, then each phone's second, and so on. */
const interleaved = <Item>(lists: readonly Item[][]): Item[] =>
  Array.from({ length: SESSIONS_EACH }, (_, index) => lists.flatMap((list) => list[index] ?? [])).flat();

async function requestsOf(nurse: Nurse, resource: string): Promise<Prepared[]> {
  const tap = await nurse.tap();
  return Promise.all(Array.from({ length: SESSIONS_EACH }, () => nurse.request(resource, tap)));
}

/** As the client does, each phone confirms all its sessions with one new tap. */
async function confirmationsOf(held: readonly Held[]): Promise<Prepared[][]> {
  const prepared = await inParallel(held, 4, async ({ nurse, sessions }) => {
    const tap = await nurse.tap();
    return Promise.all(sessions.map((session) => nurse.confirmation(session, tap)));
  });
  return prepared.results;
}

export async function openSessions(hospital: Hospital, resource: string): Promise<Held[]> {
  const nurses = hospital.nurses.slice(0, HOLDERS);
  const { results: requests } = await inParallel(nurses, 4, (nurse) => requestsOf(nurse, resource));
  const { results: ids } = await inParallel(
    interleaved(requests),
    128,
    async (send) => granted(await send()).session,
  );
  return nurses.map((nurse, index) => ({ nurse, sessions: ids.filter((_, at) => at % HOLDERS === index) }));
}

/** The doors' clocks stand still while the proofs are made, so that every session has one deadline. */
export async function massExpiry(hospital: Hospital): Promise<number> {
  const stopped = Date.now();
  for (const door of hospital.doors) door.stoppedAt = stopped;
  await openSessions(hospital, 'brief');
  for (const door of hospital.doors) door.stoppedAt = undefined;

  const deadline = stopped + BRIEF_MS;
  const database = await new pg.Client(hospital.resourceManager.databaseUrl).connect();
  const audited = `select count(*)::int from audit_events where type = 'revoked' and at = $1`;
  const isDone = async () =>
    (await database.query<{ count: number }>(audited, [new Date(deadline)])).rows[0]?.count === LIVE;
  await pause(deadline - Date.now());
  while (!(await isDone())) {
    expectThat(Date.now() < deadline + 60_000, 'sessions that fell due were not all revoked');
    await pause(50);
  }
  const tookMs = Date.now() - deadline;
  await database.end();
  await hospital.quiet();
  return tookMs;
}

/** Gets a ticket, and a moment later confirms it from the lobby. */
async function visit(
  guard: Guard,
  nurse: Nurse,
  request: Prepared,
  exitTap: Awaited<ReturnType<Nurse['tap']>>,
  due: number,
) {
  const { session, access_token: ticket } = granted(await request());
  const ticketMs = performance.now() - due;
  const check = () =>
    guard.check(
      { url: URL, headers: nurse.person.key.headers(URL, ticket) },
      { resource: 'steady', action: 'read' },
    );
  const access = await check();
  expectThat(access.allowed, 'a new ticket was refused');
  const ended = new Promise((resolve) => guard.watch(access, resolve));
  const exit = await nurse.confirmation(session, exitTap);

  // Out of step with the requests, which would otherwise always share a commit with an exit.
  const leaves = due + 1017;
  while (performance.now() < leaves) await pause(leaves - performance.now());
  const [verdict, reply] = await Promise.all([
    ended.then(check).then((refusal) => ({ ...refusal, at: performance.now() })),
    exit(),
  ]);
  expectThat(
    !verdict.allowed && verdict.reason === 'left_extent' && reply?.status === 400,
    `an exit got ${reply?.text ?? 'no reply'}, and then the guard said ${JSON.stringify(verdict)}`,
  );
  return { ticketMs, revocationMs: verdict.at - leaves };
}

/** Tickets and revocations, each 20 a second, while every session confirms once in 30 seconds. */
export async function underSteadyLoad(hospital: Hospital, held: readonly Held[]) {
  const guard = await startGuard(hospital, 'steady');
  const confirmations = (await confirmationsOf(held)).flat();
  const { results: visits } = await inParallel(hospital.nurses.slice(HOLDERS), 4, async (nurse) => {
    return { nurse, request: await nurse.request('steady'), exitTap: await nurse.tap(hospital.lobby) };
  });
  await hospital.quiet();
  const [times] = await Promise.all([
    atFixedRate(visits, VISITORS / CONFIRM_EVERY_S, ({ nurse, request, exitTap }, due) =>
      visit(guard, nurse, request, exitTap, due),
    ),
    atFixedRate(confirmations, LIVE / CONFIRM_EVERY_S, async (send) => granted(await send())),
  ]);
  await guard.close();
  return {
    ticketMs: latencyOf(times.map(({ ticketMs }) => ticketMs)),
    revocationMs: latencyOf(times.map(({ revocationMs }) => revocationMs)),
  };
}

export async function confirmationCost(hospital: Hospital, held: readonly Held[], rounds: number) {
  const measure = async () => {
    const costs = [];
    for (let round = 0; round < rounds; round++) {
      const confirmations = interleaved(
        await confirmationsOf(
          held.map(({ nurse, sessions }) => ({ nurse, sessions: sessions.slice(round, round + 2) })),
        ),
      );
      await hospital.quiet();
      costs.push(
        1000 / (await inParallel(confirmations, 128, async (send) => granted(await send()))).perSecond,
      );
    }
    return spreadOf(costs);
  };
  const at10k = await measure();
  await addOtherPeople(hospital, 9);
  await hospital.resourceManager.startGuard('guard');
  const at100k = await measure();
  const megabytes = [...hospital.rig.services].map(([name, { pid = 0 }]) => {
    return [
      name,
      Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024,
    ] as const;
  });
  return { at10k, at100k, megabytes: Object.fromEntries(megabytes) };
}

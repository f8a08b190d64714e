import { availableParallelism, cpus } from 'node:os';
import { eidResolution } from './beacons.js';
import { decisionThroughput, decisionTimes } from './decisions.js';
import { guardThroughput } from './guard.js';
import type { Hospital } from './hospital.js';
import { progress } from './measure.js';
import {
  confirmationCost,
  HOLDERS,
  massExpiry,
  openSessions,
  underSteadyLoad,
  VISITORS,
} from './sessions.js';
import { startUp } from './start-up.js';
import { firstSignIns, ticketThroughput } from './tickets.js';

export type Results = Awaited<ReturnType<typeof run>>;

async function step<Result>(name: string, work: () => Result | Promise<Result>): Promise<Result> {
  progress(name);
  const result = await work();
  if (result && !Array.isArray(result))
    progress(
      `  ${JSON.stringify(result, (_key, value: unknown) => (typeof value === 'number' ? Number(value.toPrecision(3)) : value))}`,
    );
  return result;
}

/** All that asks for tickets comes first, within the five minutes for which a password is remembered. */
export async function run(hospital: Hospital) {
  await step('Enrolling phones', () => hospital.hire(HOLDERS + VISITORS));
  const firstSignInMs = await step('First sign-ins', () => firstSignIns(hospital));
  const tickets = await step('Tickets, beside oidc-provider', () => ticketThroughput(hospital, 5));
  const guard = await step('The guard, beside oauth4webapi', () => guardThroughput(hospital, 5));
  const massExpiryMs = await step('10,000 sessions that fall due together', () => massExpiry(hospital));
  const held = await step('Opening 10,000 sessions', () => openSessions(hospital, 'steady'));
  const steady = await step('Tickets and revocations under steady load', () =>
    underSteadyLoad(hospital, held),
  );
  const confirmations = await step('Confirmations at 10,000 and 100,000 sessions', () =>
    confirmationCost(hospital, held, 3),
  );
  await Promise.all([...hospital.rig.services.values()].map((service) => service.retire()));

  const eid = await step('Resolving EIDs', async () =>
    eidResolution(await hospital.postgres.addDatabase('beacons')),
  );
  const decisions = await step('Decisions, beside Casbin and Cedar', () => decisionThroughput(5));
  const decisionMicroseconds = await step('Decisions at each size', decisionTimes);
  return {
    ratios: {
      ticketsVsOidcProvider: tickets.ratio.median,
      guardVsOauth4webapi: guard.ratio.median,
      decisionsVsCasbin: decisions.vsCasbin.median,
      decisionsVsCedar: decisions.vsCedar.median,
      revocationOverTicketP99: steady.revocationMs.p99 / steady.ticketMs.p99,
      confirmCostAt10x: confirmations.at100k.median / confirmations.at10k.median,
    },
    machine: `${availableParallelism()} cores of ${cpus()[0]?.model ?? 'a processor'}, Node ${process.version}`,
    figures: {
      tickets,
      guard,
      decisions,
      steady,
      firstSignInMs,
      confirmations,
      massExpiryMs,
      decisionMicroseconds,
      eid,
      startUp: await step('Starting up', startUp),
    },
  };
}

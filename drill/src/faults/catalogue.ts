import { pause } from '@nearproof/protocol';
import type { Program, Wire } from '../../../rig/src/index.js';
import type { Nurse, Stage } from '../load/nurse.js';
import type { Random } from '../random.js';
import { postAgain } from './notices.js';
import { partitionsOf } from './partitions.js';

/** How many times each kind comes up in one pass. Those with many targets come up more. */
export const WEIGHTS = {
  kill: 2,
  pause: 2,
  cut: 4,
  stall: 4,
  delay: 4,
  partition: 1,
  'postgres-restart': 1,
  'postgres-crash': 1,
  'redis-restart': 1,
  'redis-wipe': 1,
  'redis-flush': 1,
  'repeat-notices': 1,
  'reorder-notices': 1,
  skew: 2,
};
export type Kind = keyof typeof WEIGHTS;
export const KINDS = Object.keys(WEIGHTS) as Kind[];

/** Two are within the 2 s that the Role Manager allows, and two beyond. */
const SKEWS_MS = [-5000, -1500, 1500, 5000];
const SNAPSHOT_AGE_MS = 500;

/** `inject` and `lift` are tried again while they throw or resolve to false. */
export interface Fault {
  target: string;
  /** No two faults of a round may share one of these. */
  holds: readonly string[];
  /** Set if it needs a sound system. It then comes before the rest of its round, and lasts this long. */
  leadsForMs?: number;
  inject(random: Random): unknown;
  lift?(): unknown;
}

/** Each by itself, and those of both replicas of a manager together. */
function targetsAmong<Part>(parts: ReadonlyMap<string, Part>) {
  const groups = new Map<string, [string, Part][]>();
  for (const [name, part] of parts) {
    for (const target of new Set([name, name.replace(/-\d+\b/, '-*')]))
      groups.set(target, [...(groups.get(target) ?? []), [name, part]]);
  }
  return [...groups]
    .sort(([one], [other]) => (one < other ? -1 : 1))
    .map(([target, members]) => ({
      target,
      holds: members.map(([name]) => name),
      each: (act: (part: Part) => unknown) => Promise.all(members.map(([, part]) => act(part))),
    }));
}

/** Every fault that this system can have, by kind. */
export function catalogueOf(stage: Stage, leaver: Nurse): Record<Kind, Fault[]> {
  const { rig, postgres, redis, roleManager, devices } = stage.system;
  const onProcesses = (inject: (program: Program) => unknown, lift: (program: Program) => unknown) =>
    targetsAmong(rig.services).map(({ each, ...fault }) => ({
      ...fault,
      inject: () => each(inject),
      lift: () => each(lift),
    }));
  const onLinks = (inject: (wire: Wire, random: Random) => void) =>
    targetsAmong(rig.wires).map(({ each, ...fault }) => ({
      ...fault,
      inject: (random: Random) => each((wire) => inject(wire, random)),
      lift: () => each((wire) => wire.mend()),
    }));
  const onStore = (program: Program, inject: () => Promise<unknown>) => [
    { target: program.name, holds: [program.name], inject, lift: () => program.start() },
  ];
  const onNotices = (order: Parameters<typeof postAgain>[1]) => [
    { target: 'outbox', holds: ['outbox'], inject: () => postAgain(roleManager.databaseUrl, order) },
  ];

  return {
    kill: onProcesses(
      (program) => program.kill(),
      (program) => program.start(),
    ),
    pause: onProcesses(
      (program) => program.pause(),
      (program) => program.resume(),
    ),
    cut: onLinks((wire) => wire.cut()),
    stall: onLinks((wire) => wire.delay(Infinity)),
    delay: onLinks((wire, random) => wire.delay(random.between(20, 1000))),
    partition: partitionsOf(stage, leaver),
    'postgres-restart': onStore(postgres.program, () => postgres.program.kill('SIGINT')),
    'postgres-crash': onStore(postgres.program, () => postgres.program.kill()),
    'redis-restart': onStore(redis.program, async () => {
      await redis.send('save');
      await pause(SNAPSHOT_AGE_MS);
      await redis.program.kill();
    }),
    'redis-wipe': onStore(redis.program, () => redis.program.kill().then(() => redis.discardSnapshot())),
    'redis-flush': onStore(redis.program, () => redis.send('flushall')),
    'repeat-notices': onNotices('as they came'),
    'reorder-notices': onNotices('newest first'),
    skew: Object.values(devices).map((device) => ({
      target: device.name,
      // One at a time: two that are wrong in opposite ways would differ by more than the allowed skew.
      holds: ['device clocks'],
      inject: (random) => (device.skewMs = random.pick(SKEWS_MS)),
      async lift() {
        const leadMs = Math.max(device.skewMs, 0);
        device.skewMs = 0;
        // A proof that is still on its way would discredit the clock again. Real devices just go on sending heartbeats.
        await pause(leadMs);
        await device.heartbeat();
      },
    })),
  };
}

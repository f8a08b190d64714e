import type { History } from '../history.js';
import { allowedAfterDeadline, allowedAfterRevocation, cameBack } from './access.js';
import { doubledEvents, missingEvents } from './events.js';
import { evidenceOf, shortfallsOf, type Demands, type Evidence } from './evidence.js';
import { recoveryOf, slowRecoveries } from './recovery.js';
import { livesOf } from './sessions.js';

const EXAMPLES = 5;

export type Count =
  | 'allowedAfterDeadline'
  | 'allowedAfterRevocation'
  | 'cameBack'
  | 'eventsMissing'
  | 'eventsDoubled'
  | 'slowRecoveries';

export interface Verdict {
  passed: boolean;
  /** Each must be zero. */
  counts: Record<Count, number>;
  /** Null where there was no recovery. */
  recoveryMs: { median: number | null; longest: number | null; longestToRecordLapse: number | null };
  evidence: Evidence;
  /** The first few cases of each count, and every other cause of failure. */
  findings: string[];
}

/** Judges a run. It is pure, and knows nothing of the system but its history. */
export function check(history: History, demands: Demands): Verdict {
  const lives = livesOf(history);
  const recovery = recoveryOf(history, lives);
  const evidence = evidenceOf(history, lives, demands);
  const cases: Record<Count, string[]> = {
    allowedAfterDeadline: allowedAfterDeadline(lives),
    allowedAfterRevocation: allowedAfterRevocation(lives),
    cameBack: cameBack(history, lives),
    eventsMissing: missingEvents(history),
    eventsDoubled: doubledEvents(history),
    slowRecoveries: slowRecoveries(recovery, demands.recoveryLimitMs),
  };
  const findings = [
    ...Object.values(cases).flatMap((found) => found.slice(0, EXAMPLES)),
    ...history.trails.flatMap(({ manager, damage }) =>
      damage.slice(0, EXAMPLES).map((what) => `the trail of ${manager} does not verify: ${what}`),
    ),
    ...history.mishaps,
    ...shortfallsOf(evidence),
  ];
  const counts = Object.entries(cases).map(([name, found]) => [name, found.length]);
  return {
    passed: findings.length === 0,
    counts: Object.fromEntries(counts) as Verdict['counts'],
    recoveryMs: {
      median: quantile(recovery.roundsMs, 0.5),
      longest: quantile(recovery.roundsMs, 1),
      longestToRecordLapse: quantile(recovery.lapsesMs, 1),
    },
    evidence,
    findings,
  };
}

function quantile(values: readonly number[], share: number): number | null {
  const value = values.toSorted((one, other) => one - other)[Math.ceil(values.length * share) - 1];
  return value === undefined || value === Infinity ? null : value;
}

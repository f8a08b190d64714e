// An EID beacon counts seconds on a clock of its own. All that we know is a count that it had reached by some time.
import { MAX_PROOF_AGE, toMilliseconds } from '@nearproof/policy';

/** Eddystone allows 150 parts in a million. */
const DRIFT = 200e-6;
const MAX_AGE_S = toMilliseconds(MAX_PROOF_AGE) / 1000;

/** The count that we know of may have been this old already: read by an installer, or carried by a phone. */
const LAG_S = 600;

export interface Count {
  exponent: number;
  counter: number;
  countedAt: number;
}

/** The counter is no lower than this. Proofs are dated by it, so an old value is always known for one. */
export const leastCounter = ({ counter, countedAt }: Count, now: number): number =>
  counter + ((now - countedAt) / 1000) * (1 - DRIFT);

export const mostCounter = ({ exponent, counter, countedAt }: Count, now: number): number =>
  counter + 2 ** exponent + LAG_S + ((now - countedAt) / 1000) * (1 + DRIFT);

/** The counters whose values a phone might present now. */
export const plausibleCounters = (count: Count, now: number): [from: number, to: number] => [
  leastCounter(count, now) - MAX_AGE_S,
  mostCounter(count, now),
];

/** When the period that starts at this counter began, at the latest. */
export const periodStart = (count: Count, start: number, now: number): number =>
  Math.min(now, Math.floor(now + (start - leastCounter(count, now)) * 1000));

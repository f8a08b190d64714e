import { pause, Refusal } from '@nearproof/protocol';
import type { AccessRequest } from './options.js';
import type { Tap } from './tap.js';

const RETRY_MS = 1000;

/** What a tap that was good at first is refused with, once it has been kept too long or used too often. */
const WORN_OUT = new Set(['proof_stale', 'tag_replayed', 'beacon_unknown']);

/** Asks again while a condition is all that is missing. When the wait is over, for any cause, it throws that refusal. */
export async function askPatiently<Granted>(
  { tap: first, waitMs = 0, retap, signal }: AccessRequest,
  ask: (tap: Tap) => Promise<Granted>,
  isStillWanted: () => boolean,
): Promise<Granted> {
  // Not the phone's clock, which a reply may correct by hours.
  const giveUpAt = performance.now() + waitMs;
  const isCalledOff = () => signal?.aborted === true || !isStillWanted();
  let tap = first;
  let unmet: Refusal | undefined;
  for (let isReused = false; ;) {
    try {
      return await ask(tap);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.code === 'condition_not_met') unmet = error;
      else if (!unmet || !isReused || !WORN_OUT.has(error.code)) throw error;
      else if (!retap) throw unmet;
    }
    const leftMs = giveUpAt - performance.now();
    if (!(leftMs > 0)) throw unmet;
    await pause(Math.min(RETRY_MS, leftMs), signal);
    const fresh = isCalledOff() ? undefined : await retap?.();
    if (isCalledOff()) throw unmet;
    isReused = !fresh;
    tap = fresh ?? tap;
  }
}

import { messageOf, pause } from '@nearproof/protocol';
import type { Round } from '../history.js';
import { persist } from '../persist.js';
import type { Planned } from './plan.js';

/** A fault may need a part that another has taken down. If that lasts, it is left out and not counted. */
const INJECT_WITHIN_MS = 3000;

/** Resolves to when it took effect, if it did. */
async function inject({ fault, random }: Planned): Promise<number | undefined> {
  const attempt = () => Promise.resolve(fault.inject(random));
  return (await persist(Date.now() + INJECT_WITHIN_MS, attempt).catch(() => false)) ? Date.now() : undefined;
}

/**
 * Injects and lifts each fault at its time, and resolves once all that was stopped has started again. Like a
 * supervisor, it goes on restarting what fails to start. `onMishap` hears of what never does.
 */
export async function playRound(
  planned: readonly Planned[],
  limitMs: number,
  onMishap: (what: string) => void,
): Promise<Round> {
  const round: Round = { startedAt: Date.now(), liftedAt: Date.now(), faults: [] };
  const leader = planned.find(({ fault }) => fault.leadsForMs);
  const ledFrom = leader && (await inject(leader));
  const giveUpAt = Date.now() + Math.max(...planned.map(({ afterMs, forMs }) => afterMs + forMs)) + limitMs;

  const play = async (one: Planned) => {
    const { kind, fault, afterMs, forMs } = one;
    const from = one === leader ? ledFrom : await pause(afterMs).then(() => inject(one));
    if (from && fault.lift) await pause(fault.leadsForMs ?? forMs);
    round.liftedAt = Date.now();
    if (from) round.faults.push({ kind, target: fault.target, from, to: round.liftedAt });
    await persist(giveUpAt, () => Promise.resolve(fault.lift?.())).catch((error: unknown) =>
      onMishap(`${fault.target} did not come back from ${kind}: ${messageOf(error)}`),
    );
  };
  await Promise.all(planned.map(play));
  return round;
}

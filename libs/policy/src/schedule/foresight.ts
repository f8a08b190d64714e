/** Something whose answers change with the clock. */
export interface Timed {
  /** The first time, up to `limit`, at which they may change. Or Infinity. */
  changeBy(limit: number): number;
  /** After this long they only repeat themselves. */
  readonly horizonMs: number;
}

/** About three years of daily windows. */
const MAX_BOUNDARIES = 2000;

/** The first time after `start` at which a yes-or-no answer turns round, or null if it is not seen to. */
export function firstTurn(
  start: number,
  ask: (time: number) => { answer: boolean; restsOn: readonly Timed[] },
): number | null {
  const first = ask(start);
  let { restsOn } = first;
  let limit = start;
  for (let step = 0; step < MAX_BOUNDARIES; step++) {
    limit = Math.max(limit, ...restsOn.map(({ horizonMs }) => start + horizonMs));
    const time = Math.min(...restsOn.map((timed) => timed.changeBy(limit)));
    if (time === Infinity) break;
    const then = ask(time);
    if (then.answer !== first.answer) return time;
    ({ restsOn } = then);
  }
  return null;
}

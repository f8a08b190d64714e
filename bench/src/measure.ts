// How load is applied, and how samples become figures.
import { pause } from '@nearproof/protocol';

export interface Spread {
  median: number;
  least: number;
  most: number;
}

function percentile(samples: readonly number[], fraction: number): number {
  const value = samples.toSorted((a, b) => a - b)[Math.ceil(fraction * samples.length) - 1];
  if (value === undefined) throw new Error('There are no samples.');
  return value;
}

export const spreadOf = (samples: readonly number[]): Spread => ({
  median: percentile(samples, 0.5),
  least: Math.min(...samples),
  most: Math.max(...samples),
});

export const latencyOf = (samples: readonly number[]) => ({
  median: percentile(samples, 0.5),
  p99: percentile(samples, 0.99),
  samples: samples.length,
});

export function expectThat(isRight: unknown, what: string): asserts isRight {
  if (!isRight) throw new Error(`A wrong answer: ${what}`);
}

export const progress = (step: string): void =>
  console.error(`${String(Math.round(process.uptime())).padStart(4)} s  ${step}`);

/** Does each item's work, so many at a time. Resolves to the results in order, and how many were done in a second. */
export async function inParallel<Item, Result>(
  items: readonly Item[],
  width: number,
  work: (item: Item, index: number) => Promise<Result>,
) {
  const [results, queue, began] = [new Array<Result>(items.length), items.entries(), performance.now()];
  const worker = async () => {
    for (const [index, item] of queue) results[index] = await work(item, index);
  };
  await Promise.all(Array.from({ length: width }, worker));
  return { results, perSecond: (1000 * items.length) / (performance.now() - began) };
}

/** Starts each item's work on schedule, however the last one fares. `due` is when it should have begun, so a stall counts. */
export async function atFixedRate<Item, Result>(
  items: readonly Item[],
  perSecond: number,
  work: (item: Item, due: number) => Promise<Result>,
): Promise<Result[]> {
  const began = performance.now();
  const started: Promise<Result>[] = [];
  for (const [index, item] of items.entries()) {
    const due = began + (1000 * index) / perSecond;
    while (performance.now() < due) await pause(due - performance.now());
    const running = work(item, due);
    running.catch(() => undefined);
    started.push(running);
  }
  return Promise.all(started);
}

/** Runs the contestants in turn, after one round that does not count. Each round gives a rate. */
export async function alternate<Name extends string>(
  rounds: number,
  contestants: Record<Name, () => Promise<number> | number>,
) {
  const names = Object.keys(contestants) as Name[];
  const rates = Object.fromEntries(names.map((name) => [name, new Array<number>()])) as Record<
    Name,
    number[]
  >;
  for (let round = 0; round <= rounds; round++) {
    for (const name of names) {
      const rate = await contestants[name]();
      if (round > 0) rates[name].push(rate);
    }
  }
  return {
    rate: (name: Name) => spreadOf(rates[name]),
    /** Of each round's two rates. */
    ratio: (ours: Name, theirs: Name) =>
      spreadOf(rates[ours].map((rate, round) => rate / (rates[theirs][round] ?? NaN))),
  };
}

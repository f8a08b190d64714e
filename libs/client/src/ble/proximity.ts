const WINDOW_MS = 5000;
const [FEWEST_SAMPLES, MOST_SAMPLES] = [3, 9];

/** To take over, a device must be this much stronger than the present one, for this long. */
const MARGIN_DB = 6;
const DWELL_MS = 2000;

/** Chooses the nearest device by signal strength. One stray sample moves nobody, because a wrong move revokes. */
export class Proximity {
  readonly #samples = new Map<string, { rssi: number; at: number }[]>();
  #current?: string;
  #challenger?: { source: string; since: number };

  constructor(private readonly threshold: number) {}

  /** 127 is a controller's "not available", and some stacks say that with zero. */
  hear(source: string, rssi: number, at: number): void {
    if (!(rssi < 0 && rssi >= -127)) return;
    this.#samples.set(source, [...(this.#samples.get(source) ?? []), { rssi, at }].slice(-MOST_SAMPLES));
  }

  forget(source: string): void {
    this.#samples.delete(source);
  }

  has(source: string): boolean {
    return this.#samples.has(source);
  }

  nearest(now: number): string | undefined {
    const strengths = this.#strengths(now);
    const present = this.#current === undefined ? undefined : strengths.get(this.#current);
    const [best] = [...strengths].sort(([, a], [, b]) => b - a);
    if (!best || best[0] === this.#current || best[1] < (present ?? -Infinity) + MARGIN_DB) {
      this.#challenger = undefined;
    } else if (this.#challenger?.source !== best[0]) {
      this.#challenger = { source: best[0], since: now };
    } else if (now - this.#challenger.since >= DWELL_MS) {
      return (this.#current = best[0]);
    }
    return present === undefined ? undefined : this.#current;
  }

  /** The median of each source that is near. Of two middle samples it takes the weaker. */
  #strengths(now: number): Map<string, number> {
    const strengths = new Map<string, number>();
    for (const [source, samples] of this.#samples) {
      const recent = samples
        .filter(({ at }) => now - at <= WINDOW_MS)
        .map(({ rssi }) => rssi)
        .sort((a, b) => a - b);
      const median = recent[(recent.length - 1) >> 1];
      if (median === undefined) this.#samples.delete(source);
      else if (recent.length >= FEWEST_SAMPLES && median >= this.threshold) strengths.set(source, median);
    }
    return strengths;
  }
}

import type { Clock } from '@nearproof/platform/core';

/** The Role Manager's time, once it has been heard, and the system's until then. It never sets the system's clock. */
export class SyncedClock implements Clock {
  #offset?: number;

  constructor(private readonly system: Clock) {}

  /** Counts on the monotonic clock, so that a later step of the system's does not move it. */
  now(): number {
    return this.#offset === undefined ? this.system.now() : Math.floor(this.#offset + performance.now());
  }

  /** The time was true when the reply left. So the clock is slow by the way back, and never fast. */
  set(time: number): void {
    this.#offset = time - performance.now();
  }
}

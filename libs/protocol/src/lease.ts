/** A moment on both clocks: the wall clock can be set back, and the monotonic one stops while a machine sleeps. */
export interface Moment {
  wall: number;
  monotonic: number;
}

export const moment = (): Moment => ({ wall: Date.now(), monotonic: performance.now() });

export const elapsedSince = (then: Moment): number =>
  Math.max(Date.now() - then.wall, performance.now() - then.monotonic);

/** Permission to rely on what a peer said. It runs from when the question was sent, so delay only shortens it. */
export class Lease {
  #askedAt = moment();
  #lengthMs = 0;

  get remainingMs(): number {
    return Math.max(0, this.#lengthMs - elapsedSince(this.#askedAt));
  }

  renew(askedAt: Moment, lengthMs: number): void {
    if (lengthMs - elapsedSince(askedAt) <= this.remainingMs) return;
    this.#askedAt = askedAt;
    this.#lengthMs = lengthMs;
  }

  surrender(): void {
    this.#lengthMs = 0;
  }
}

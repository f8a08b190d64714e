/** Wall time in milliseconds since 1970. Injected, so that tests can move it. */
export class Clock {
  now(): number {
    return Date.now();
  }
}

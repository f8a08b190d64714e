const TOLERANCE_MS = 2000;

/** The phone's clock, corrected by the servers' `Date` headers when it is plainly wrong. */
export class ServerClock {
  #offset = 0;

  constructor(
    private readonly local: () => number,
    private readonly onCorrected: () => void,
  ) {}

  readonly now = (): number => Math.round(this.local() + this.#offset);

  /** An answer may be read long after it was written, by a phone that slept. Any date since the request is plausible. */
  async observe(send: () => Promise<Response>): Promise<Response> {
    const sentAt = this.local();
    const response = await send();
    // The header is cut to whole seconds.
    const server = Date.parse(response.headers.get('date') ?? '') + 500;
    const readAt = this.local();
    const [earliest, latest] = [Math.min(sentAt, readAt) + this.#offset, readAt + this.#offset];
    if (server < earliest - TOLERANCE_MS || server > latest + TOLERANCE_MS) {
      this.#offset = server - readAt;
      this.onCorrected();
    }
    return response;
  }
}

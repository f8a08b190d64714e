const TOLERANCE_MS = 2000;

/** The phone's clock, corrected by the servers' `Date` headers when it is plainly wrong. */
export class ServerClock {
  #offset = 0;

  constructor(
    private readonly local: () => number,
    private readonly onCorrected: () => void,
  ) {}

  readonly now = (): number => Math.round(this.local() + this.#offset);

  observe(response: Response): void {
    // The header is cut to whole seconds.
    const server = Date.parse(response.headers.get('date') ?? '') + 500;
    if (!(Math.abs(server - this.now()) > TOLERANCE_MS)) return;
    this.#offset = server - this.local();
    this.onCorrected();
  }
}

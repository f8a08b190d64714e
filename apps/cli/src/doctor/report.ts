import { messageOf } from '@nearproof/protocol';

export interface Finding {
  check: string;
  status: 'ok' | 'warning' | 'failure';
  message: string;
  /** What to do. Only a finding that is `ok` has none. */
  remedy?: string;
}

export type Verdict = Omit<Finding, 'check'>;

export const ok = (message: string): Verdict => ({ status: 'ok', message });
export const warning = (message: string, remedy: string): Verdict => ({ status: 'warning', message, remedy });
export const failure = (message: string, remedy: string): Verdict => ({ status: 'failure', message, remedy });

/** The first few, so that a large fleet makes a short finding. */
export const some = (names: readonly string[]): string =>
  names.slice(0, 5).join(', ') + (names.length > 5 ? ` and ${names.length - 5} more` : '');

export class Report {
  constructor(
    readonly findings: Finding[] = [],
    private readonly prefix = '',
  ) {}

  /** The same report, for checks of one of several parts. */
  about(part: string): Report {
    return new Report(this.findings, `${part}: `);
  }

  add(check: string, ...verdicts: Verdict[]): void {
    for (const verdict of verdicts) this.findings.push({ check: this.prefix + check, ...verdict });
  }

  /** If `work` throws, that is a failure with this remedy, and the result is undefined. */
  async attempt<Result>(
    check: string,
    remedy: string,
    work: () => Result | Promise<Result>,
  ): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      this.add(check, failure(messageOf(error), remedy));
      return undefined;
    }
  }
}

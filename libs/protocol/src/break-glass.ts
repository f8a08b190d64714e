// Access with no proof of location, and its review by staff.

export const BREAK_GLASS_GRANT_TYPE = 'urn:nearproof:grant-type:break-glass';

/** Stands where a kind of proof would. No resource can list it under `accept`. */
export const BREAK_GLASS = 'break-glass';

export const VERDICTS = ['justified', 'unjustified'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** `person`, `justification` and the review's `note` are there only when an auditor unmasks. */
export interface BreakGlassEntry {
  id: number;
  at: string;
  role: string;
  resourceManager: string;
  session: string;
  person?: string;
  /** The reason that the person gave. */
  justification?: string;
  review: { verdict: Verdict; by: string; at: string; note?: string } | null;
}

export interface BreakGlassQueue {
  /** How many wait for review, of all that the member of staff may see. */
  waiting: number;
  /** Newest first. */
  entries: BreakGlassEntry[];
}

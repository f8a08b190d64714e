import type { EndReason, NearproofError, OpenCode } from '@nearproof/protocol';
import type { Session } from './session.js';
import type { PhoneStorage } from './state.js';
import type { ProofSource, Tap } from './tap.js';

export interface PhoneOptions {
  /** The Role Manager's URL. */
  roleManager: string;
  storage: PhoneStorage;
  /**
   * Called when a session needs confirming. Resolve to a device in reach and the phone confirms by itself; resolve to
   * nothing and it asks again nearer the deadline. An NFC app shows "tap again" here.
   */
  findDevice?: (session: Session) => ProofSource | undefined | Promise<ProofSource | undefined>;
  /** Called when a resource wants the password again. */
  askPassword?: () => string | undefined | Promise<string | undefined>;
  onEnded?: (session: Session, reason: OpenCode<EndReason>) => void;
  /** Told of failures in the background, such as a refused confirmation. */
  onError?: (error: unknown) => void;
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** The clock, for tests. */
  now?: () => number;
}

export interface AccessRequest {
  /** The Resource Manager's URL. */
  issuer: string;
  resource: string;
  action: string;
  role: string;
  password: string;
  tap: Tap;
}

/** A refused confirmation leaves its session as it was, unless the error is the reason for which it ended. */
export type Confirmation =
  { session: Session; confirmed: true } | { session: Session; confirmed: false; error: NearproofError };

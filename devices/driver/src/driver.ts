/** One tap, as the device sees it. */
export interface OpenTap {
  /** Send this to the phone first. */
  readonly offer: Uint8Array;
  /** Resolves to the response. Rejects a malformed challenge, a second one, and one that comes too late. */
  answer(challenge: Uint8Array): Promise<Uint8Array>;
}

/** What a driver sees of a device that answers challenges. The key stays behind it. */
export interface Responder {
  readonly name: string;
  readonly kind: 'nfc' | 'ble';
  open(): OpenTap;
}

/** What a driver sees of a device that only shows a value. */
export interface Beacon {
  readonly name: string;
  readonly kind: 'beacon';
  current(): Promise<{ value: Uint8Array; changesInMs: number }>;
}

export type Device = Responder | Beacon;

/** Carries proofs over some medium. */
export interface Driver {
  /** Starts serving these devices. Resolves to where each can be reached, in the medium's own terms. */
  start(devices: readonly Device[]): Promise<string[]>;
  /** Safe to call whether or not `start` succeeded. */
  stop(): Promise<void>;
}

/** For a failure that the driver lives through, such as a phone taken away too soon. */
export type Warn = (message: string, cause: unknown) => void;

/** One tap, as the device sees it. */
export interface OpenTap {
  /** Send this to the phone first. */
  readonly offer: Uint8Array;
  /** Resolves to the response. Rejects a malformed challenge, a second one, and one that comes too late. */
  answer(challenge: Uint8Array): Promise<Uint8Array>;
}

/** What a driver sees of a Location Device. The key stays behind it. */
export interface Responder {
  readonly name: string;
  readonly kind: 'nfc' | 'ble';
  open(): OpenTap;
}

/** Carries taps over some medium. */
export interface Driver {
  /** Starts answering phones for this device. Resolves to where it can be reached, in the medium's own terms. */
  attach(device: Responder): Promise<string>;
  close(): Promise<void>;
}

import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { NearproofError } from '@nearproof/protocol';
import type { MasterKeys } from './settings.js';

const FORMAT = 'v1';
const CIPHER = 'aes-256-gcm';

/** Encrypts keys at rest under a service's master key. `context` ties each value to the one place where it is kept. */
export class Sealer {
  readonly #masterKey: Buffer;
  readonly #fallbackKey?: Buffer;

  /** The fallback key opens values, and seals none. */
  constructor(masterKey: Buffer, fallbackKey?: Buffer) {
    this.#masterKey = masterKey;
    this.#fallbackKey = fallbackKey;
  }

  static from(keys: MasterKeys): Sealer {
    return new Sealer(keys.NEARPROOF_MASTER_KEY, keys.NEARPROOF_FALLBACK_MASTER_KEY);
  }

  seal(context: string, secret: Uint8Array | string): string {
    const iv = randomBytes(12);
    const cipher = createCipheriv(CIPHER, this.#masterKey, iv).setAAD(Buffer.from(context));
    const encrypted = Buffer.concat([cipher.update(secret), cipher.final()]);
    return [FORMAT, ...[iv, encrypted, cipher.getAuthTag()].map((part) => part.toString('base64url'))].join(
      '.',
    );
  }

  open(context: string, sealed: string): Buffer {
    const opened = this.tryOpen(context, sealed);
    if (opened) return opened;
    const message = 'A stored key cannot be decrypted: this is not the master key that it was stored with.';
    throw new NearproofError('invalid_setting', message);
  }

  /** For a value that has been in other hands. */
  tryOpen(context: string, sealed: string): Buffer | undefined {
    return (
      openWith(this.#masterKey, context, sealed) ??
      (this.#fallbackKey && openWith(this.#fallbackKey, context, sealed))
    );
  }

  /** Whether the value can do without the fallback key. */
  isCurrent(context: string, sealed: string): boolean {
    return openWith(this.#masterKey, context, sealed) !== undefined;
  }
}

function openWith(key: Buffer, context: string, sealed: string): Buffer | undefined {
  try {
    const [format, iv = '', encrypted = '', tag = ''] = sealed.split('.');
    if (format !== FORMAT) return undefined;
    const decipher = createDecipheriv(CIPHER, key, Buffer.from(iv, 'base64url'), { authTagLength: 16 });
    decipher.setAAD(Buffer.from(context)).setAuthTag(Buffer.from(tag, 'base64url'));
    return Buffer.concat([decipher.update(encrypted, 'base64url'), decipher.final()]);
  } catch {
    return undefined;
  }
}

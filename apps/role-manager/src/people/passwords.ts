import { createHmac, randomBytes } from 'node:crypto';
import { Clock } from '@nearproof/platform';
import { Injectable } from '@nestjs/common';
import { hash, verify } from '@node-rs/argon2';

const REMEMBER_MS = 5 * 60_000;

/** Keyboards differ in how they compose accented letters. */
const normalise = (password: string) => password.normalize('NFKC');

/** Argon2id, at the library's defaults: 19 MiB, two passes. */
@Injectable()
export class Passwords {
  readonly #key = randomBytes(32);
  /** Expiry by keyed digest, oldest first. */
  readonly #proved = new Map<string, number>();

  constructor(private readonly clock: Clock) {}

  hash(password: string): Promise<string> {
    return hash(normalise(password));
  }

  /** Skips Argon2 when the same phone proved the same password moments ago. */
  async verify(stored: string | null, password: string, phone = ''): Promise<boolean> {
    if (!stored) return false;
    const now = this.clock.now();
    for (const [digest, expiry] of this.#proved) {
      if (expiry > now) break;
      this.#proved.delete(digest);
    }
    const digest = createHmac('sha256', this.#key)
      .update(JSON.stringify([stored, phone, password]))
      .digest('base64');
    if (this.#proved.has(digest)) return true;
    if (!(await verify(stored, normalise(password)))) return false;
    this.#proved.set(digest, now + REMEMBER_MS);
    return true;
  }
}

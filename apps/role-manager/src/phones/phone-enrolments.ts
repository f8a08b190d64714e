import { randomBytes } from 'node:crypto';
import { Audit, Clock, Database, hashToken, newToken, Sealer, type Transaction } from '@nearproof/platform';
import {
  newPassword,
  Refusal,
  ROLE_MANAGER_AUDIENCE,
  type EnrolledPhone,
  type PhoneEnrolment,
} from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { eq } from 'drizzle-orm';
import { Keyring } from '../authority/keyring.js';
import { credentials, people, phones } from '../database/tables.js';
import { Invitations } from '../enrolment/invitations.js';
import { Passwords } from '../people/passwords.js';
import { Envelopes } from './envelopes.js';
import { phoneKeyContext } from './phone-keys.js';

/** Puts a person on a new phone, or on one that others use already. */
@Injectable()
export class PhoneEnrolments {
  constructor(
    private readonly database: Database,
    private readonly invitations: Invitations,
    private readonly envelopes: Envelopes,
    private readonly passwords: Passwords,
    private readonly keyring: Keyring,
    private readonly sealer: Sealer,
    private readonly audit: Audit,
    private readonly clock: Clock,
  ) {}

  async enrol(request: PhoneEnrolment): Promise<EnrolledPhone> {
    const person = await this.invitations.attempt('phone', request.code);
    try {
      return await this.#enrol(person, request);
    } catch (error) {
      if (error instanceof Refusal) {
        await this.audit.record(this.database.orm, {
          type: 'enrolment_refused',
          kind: 'phone',
          reason: error.code,
          person,
        });
      }
      throw error;
    }
  }

  async #enrol(person: string, { code, password, share }: PhoneEnrolment): Promise<EnrolledPhone> {
    const shared =
      share &&
      (await this.envelopes.open({ envelope: share, purposes: ['share'], audience: ROLE_MANAGER_AUDIENCE }));
    if (shared && shared.claims.code !== code) throw new Refusal('invalid_envelope');
    const [before] = await this.database.orm.select().from(people).where(eq(people.id, person));
    const passwordHash = await this.#checkOrChoose(before?.passwordHash, password);

    return this.database.underRules(async (tx) => {
      const [current] = await tx.select().from(people).where(eq(people.id, person)).for('no key update');
      if (current?.locked !== false) throw new Refusal('person_locked');
      if (current.passwordHash !== before?.passwordHash) throw new Refusal('wrong_password');
      await this.invitations.spend(tx, 'phone', code);
      if (shared) await this.envelopes.spend(tx, shared);
      const { phone, identity } = shared
        ? { phone: shared.phone, identity: undefined }
        : await this.#createPhone(tx);

      const credential = newToken('npc');
      const tokenHash = hashToken(credential);
      await tx.update(people).set({ passwordHash }).where(eq(people.id, person));
      await tx
        .insert(credentials)
        .values({ tokenHash, person, phone })
        .onConflictDoUpdate({ target: [credentials.person, credentials.phone], set: { tokenHash } });
      await this.audit.record(tx, { type: 'phone_enrolled', person, phone });
      return { person, credential, phone: identity };
    });
  }

  async #checkOrChoose(stored: string | null | undefined, password: string): Promise<string> {
    if (!stored && !newPassword.safeParse(password).success) throw new Refusal('password_too_short');
    if (!stored) return this.passwords.hash(password);
    if (!(await this.passwords.verify(stored, password))) throw new Refusal('wrong_password');
    return stored;
  }

  async #createPhone(tx: Transaction) {
    const [id, key] = [randomBytes(16), randomBytes(32)];
    const phone = id.toString('hex');
    const sealedKey = this.sealer.seal(phoneKeyContext(phone), key);
    await tx.insert(phones).values({ id: phone, sealedKey, enrolledAt: this.clock.now() });
    const identity = {
      id: id.toString('base64url'),
      key: key.toString('base64url'),
      handleKey: this.keyring.handleKey,
    };
    return { phone, identity };
  }
}

import { Audit, Clock, Database, Sealer, type Transaction } from '@nearproof/platform';
import { decodeExitReport, isForPhone, isMessageFrom, type Proof } from '@nearproof/proof';
import { Refusal } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { eq } from 'drizzle-orm';
import { Keyring } from '../authority/keyring.js';
import { credentials, phones } from '../database/tables.js';
import { phoneKeyContext } from '../phones/phone-keys.js';
import { Presence } from '../presence/presence.js';
import { hashOf } from '../proofs/genuine.js';
import { KeyedProofs, spendChallenge } from '../proofs/keyed-proofs.js';
import { Holders } from '../sessions/holders.js';
import { authenticated } from './heartbeats.js';

/** Taps that a device reports itself. One can only take access away, and only a challenge from the real phone causes one. */
@Injectable()
export class ExitReports {
  constructor(
    private readonly database: Database,
    private readonly keyed: KeyedProofs,
    private readonly keyring: Keyring,
    private readonly sealer: Sealer,
    private readonly holders: Holders,
    private readonly presence: Presence,
    private readonly audit: Audit,
    private readonly clock: Clock,
  ) {}

  /** Ends the same way whatever came of the tap, so that a device learns nothing about phones. */
  receive(message: Uint8Array): Promise<void> {
    const tap = decodeExitReport(message);
    const now = this.clock.now();
    return this.database.underRules(async (tx) => {
      const { device } = authenticated(
        await this.keyed.signerOf(tx, tap.deviceId, now, (key) => isMessageFrom(message, key)),
      );
      if (!device.exit) throw new Refusal('not_permitted', 'This device is not an exit reader.');
      const phone = await this.#phoneBehind(tx, tap);
      if (!phone) return;

      const enrolled = await tx
        .select()
        .from(credentials)
        .where(eq(credentials.phone, phone))
        .orderBy(credentials.person);
      const holders = [];
      for (const { person } of enrolled) holders.push(await this.holders.lock(tx, person));
      if (!(await spendChallenge(tx, tap))) return;

      const proof = { hash: hashOf(message), device, time: tap.time, periodMs: 0 };
      for (const holder of holders) {
        // A shared phone speaks only for those with a session on it.
        const isTheirs = holders.length === 1 || holder.sessions.some((session) => session.phone === phone);
        await this.presence.observeExit(tx, holder, { proof, phone, now }, isTheirs);
        await this.holders.save(tx, holder);
        if (isTheirs)
          await this.audit.record(tx, {
            type: 'tap_reported',
            person: holder.id,
            phone,
            device: device.name,
            place: device.place,
          });
      }
    });
  }

  async #phoneBehind(tx: Transaction, tap: Proof): Promise<string | undefined> {
    const id = await this.keyring.phoneBehind(tap.handle);
    const [phone] = id ? await tx.select().from(phones).where(eq(phones.id, id)) : [];
    if (!phone || phone.locked) return undefined;
    return (await isForPhone(tap, this.sealer.open(phoneKeyContext(phone.id), phone.sealedKey)))
      ? phone.id
      : undefined;
  }
}

import { randomBytes } from 'node:crypto';
import { Audit, Database, Sealer, type Transaction } from '@nearproof/platform';
import {
  NearproofError,
  type EnrolledDevice,
  type MachineEnrolment,
  type ProofKind,
} from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { eq, isNotNull, type SQL } from 'drizzle-orm';
import { Keyring } from '../authority/keyring.js';
import { devices } from '../database/tables.js';
import { Invitations } from '../enrolment/invitations.js';
import { restingOn } from '../locks/locks.js';
import { SiteStore } from '../policy/site-store.js';
import { deviceKeyContext, type Device } from '../presence/proofs.js';
import { Holders } from '../sessions/holders.js';

@Injectable()
export class Devices {
  constructor(
    private readonly database: Database,
    private readonly sites: SiteStore,
    private readonly holders: Holders,
    private readonly invitations: Invitations,
    private readonly keyring: Keyring,
    private readonly sealer: Sealer,
    private readonly audit: Audit,
  ) {}

  list() {
    const { name, place, kind, declared, locked } = devices;
    const enrolled = isNotNull(devices.id) as SQL<boolean>;
    return this.database.orm
      .select({ name, at: place, kind, declared, enrolled, locked })
      .from(devices)
      .orderBy(name);
  }

  add(by: string, device: { name: string; at: string; kind: ProofKind }) {
    const { name, at: place, kind } = device;
    return this.database.changingRules(async (tx) => {
      const { policy: site } = await this.sites.current(tx);
      if (!site.places.has(place))
        throw new NearproofError('invalid_request', `at: there is no place "${place}"`);
      const added = await tx.insert(devices).values({ name, place, kind }).onConflictDoNothing();
      if (!added.rowCount) throw new NearproofError('already_exists', `There is already a device "${name}".`);
      await this.audit.record(tx, { type: 'device_added', device: name, place, kind, by });
      return device;
    });
  }

  remove(by: string, name: string) {
    return this.database.changingRules(async (tx) => {
      if ((await find(tx, name)).declared) {
        throw new NearproofError(
          'declared_in_file',
          'The policy file declares this device. Remove it there, or lock it.',
        );
      }
      return { name, sessionsAffected: await this.discard(tx, by, name) };
    });
  }

  /** Deletes a device with its key and any code for it, and ends the sessions that rest on it. */
  async discard(tx: Transaction, by: string, name: string): Promise<number> {
    await tx.delete(devices).where(eq(devices.name, name));
    await this.invitations.cancel(tx, 'device', name);
    await this.audit.record(tx, { type: 'device_removed', device: name, by });
    return this.holders.revoke(tx, restingOn(name), 'policy_changed');
  }

  invite(by: string, name: string, validForMs: number) {
    return this.database.changingRules(async (tx) => {
      const { kind } = await find(tx, name);
      if (kind !== 'nfc' && kind !== 'ble') {
        throw new NearproofError(
          'invalid_request',
          `A device of kind ${kind} cannot enrol: only nfc and ble can.`,
        );
      }
      return this.invitations.issue(tx, by, 'device', name, validForMs);
    });
  }

  /** Gives the device a new id and key. Whatever it had before stops working. */
  async enrol({ code, publicKey }: MachineEnrolment): Promise<EnrolledDevice> {
    const name = await this.invitations.attempt('device', code);
    const [id, key] = [randomBytes(8), randomBytes(32)];
    const hex = id.toString('hex');
    const certified = this.keyring.certify('device', hex, publicKey);
    return this.database.changingRules(async (tx) => {
      await this.invitations.spend(tx, 'device', code);
      const { kind } = await find(tx, name);
      const sealedKey = this.sealer.seal(deviceKeyContext(hex), key);
      const fresh = { id: hex, sealedKey, certificate: certified.certificate, clockLeadMs: 0 };
      await tx.update(devices).set(fresh).where(eq(devices.name, name));
      await this.audit.record(tx, { type: 'device_enrolled', device: name });
      return { name, kind, id: id.toString('base64url'), key: key.toString('base64url'), ...certified };
    });
  }
}

async function find(tx: Transaction, name: string): Promise<Device> {
  const [device] = await tx.select().from(devices).where(eq(devices.name, name));
  if (!device) throw new NearproofError('not_found', `There is no device "${name}".`);
  return device;
}

import { Audit, Clock, Sealer, type Transaction } from '@nearproof/platform';
import { deriveTagKeys, eidsBetween, fromHex, TagUrlTemplate, toHex } from '@nearproof/proof';
import {
  NearproofError,
  type EidResync,
  type EidSetup,
  type ProofKind,
  type TagSetup,
} from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { eq } from 'drizzle-orm';
import { Keyring } from '../authority/keyring.js';
import { eidBeacons, stockKeys, tagProfiles, tags } from '../database/tables.js';
import { mostCounter, recount } from '../proofs/eid-clock.js';
import { stockKeyContext } from '../proofs/genuine.js';
import { DeviceKeys, findDevice } from './device-keys.js';

/** A beacon saves its counter daily, so a power cut sets it back by a day at most. Further than that is a restart. */
const MAX_SETBACK_S = 25 * 3600;
const MAX_SEARCHED_VALUES = 2 ** 21;
const NEEDS_NEW_KEY = 'Its old values would become valid again, so give it a new key.';

type Beacon = typeof eidBeacons.$inferSelect;

const invalid = (message: string) => new NearproofError('invalid_request', message);

/** Tags and EID beacons, whose keys are written by their makers' tools and then told to us. */
@Injectable()
export class StockDevices {
  constructor(
    private readonly keys: DeviceKeys,
    private readonly keyring: Keyring,
    private readonly sealer: Sealer,
    private readonly audit: Audit,
    private readonly clock: Clock,
  ) {}

  /** A master key is used and dropped. Only this tag's own keys are kept. */
  async setTag(tx: Transaction, by: string, name: string, setup: TagSetup) {
    const { url, tamper } = setup;
    const template = new TagUrlTemplate(url);
    const uid = toHex(fromHex(setup.uid, 'The UID', 7));
    const { fileKey, ...hiding } = await tagKeysOf(setup);
    const metaKey = template.has('picc') ? hiding.metaKey : undefined;
    if (template.has('picc') && !metaKey) throw invalid('A URL with {picc} needs the meta-read key.');
    if (tamper && !template.has('file'))
      throw invalid('The tamper flag is in the file data, so the URL needs {file}.');
    if (metaKey) refuseFactoryKey(metaKey);

    const { keyId, sealedKey } = await this.#adopt(tx, name, 'tag', fileKey, uid);
    const profile = this.keyring.fingerprint('profile', url, metaKey && toHex(metaKey));
    const sealedMetaKey = metaKey && this.sealer.seal(stockKeyContext(profile), metaKey);
    await tx.insert(tagProfiles).values({ id: profile, url, sealedMetaKey }).onConflictDoNothing();
    const added = await tx
      .insert(tags)
      .values({ uid, device: name, profile, keyId, sealedKey, tamper })
      .onConflictDoNothing();
    if (!added.rowCount)
      throw new NearproofError('already_exists', `The tag ${uid} is another device already.`);
    await this.audit.record(tx, { type: 'device_key_set', device: name, uid, by });
    return { name, uid };
  }

  async setEid(tx: Transaction, by: string, name: string, { key, exponent, counter }: EidSetup) {
    const [before] = await tx.select().from(eidBeacons).where(eq(eidBeacons.device, name));
    const { keyId, sealedKey } = await this.#adopt(tx, name, 'beacon', fromHex(key, 'The identity key', 16));
    const isSame = before?.keyId === keyId && before.exponent === exponent;
    const count = recount(isSame ? before : undefined, [counter, counter], this.clock.now());
    await this.#count(tx, { device: name, keyId, sealedKey, exponent, ...count });
    await this.audit.record(tx, { type: 'device_key_set', device: name, counter, by });
    return { name, counter };
  }

  /** Finds a beacon's counter again after it has lost power, from the counter itself or from the value that it shows. */
  async resynchronise(tx: Transaction, by: string, name: string, observed: EidResync) {
    const [beacon] = await tx.delete(eidBeacons).where(eq(eidBeacons.device, name)).returning();
    if (!beacon) throw new NearproofError('not_found', `There is no EID beacon "${name}".`);
    const highest = await highestSeen(tx, beacon.keyId);
    const counter =
      observed.counter ?? this.#search(beacon, highest, toHex(fromHex(observed.eid ?? '', 'The EID', 8)));
    if (counter > this.#furthest(beacon))
      throw invalid(
        `This beacon cannot have reached ${counter} yet. If it has, give that with "devices set-eid".`,
      );
    // A typed counter may be wrong, and this can never be lowered.
    if (observed.counter === undefined && counter > highest)
      await tx.update(stockKeys).set({ highestCounter: counter }).where(eq(stockKeys.id, beacon.keyId));
    const { keyId, sealedKey, exponent } = beacon;
    const atMost = observed.counter ?? counter + 2 ** exponent;
    const count = recount(beacon, [counter, atMost], this.clock.now());
    await this.#count(tx, { device: name, keyId, sealedKey, exponent, ...count });
    await this.audit.record(tx, { type: 'device_resynchronised', device: name, counter, by });
    return { name, counter };
  }

  /** Leaves room to undo a setback that was mistyped. */
  #furthest(beacon: Beacon): number {
    return mostCounter(beacon, this.clock.now()) + MAX_SETBACK_S;
  }

  #search(beacon: Beacon, highest: number, wanted: string): number {
    const key = this.sealer.open(stockKeyContext(beacon.keyId), beacon.sealedKey);
    const from = Math.min(beacon.counter, highest < 0 ? Infinity : highest) - MAX_SETBACK_S;
    const to = Math.min(this.#furthest(beacon), from + MAX_SEARCHED_VALUES * 2 ** beacon.exponent);
    const bytes = Buffer.from(wanted, 'hex');
    for (const [eid, start] of eidsBetween({ key, exponent: beacon.exponent }, from, to))
      if (bytes.equals(eid)) return start;
    throw invalid(
      `This beacon does not show that value at any counter that it could have resumed from. If its counter has restarted: ${NEEDS_NEW_KEY}`,
    );
  }

  async #count(tx: Transaction, beacon: typeof eidBeacons.$inferInsert): Promise<void> {
    const highestCounter = await highestSeen(tx, beacon.keyId);
    if (beacon.counter < highestCounter - MAX_SETBACK_S) {
      throw invalid(
        `The counter has gone back from ${highestCounter} to ${beacon.counter}. ${NEEDS_NEW_KEY}`,
      );
    }
    const added = await tx.insert(eidBeacons).values(beacon).onConflictDoNothing();
    if (!added.rowCount) throw new NearproofError('already_exists', 'Another beacon has this key.');
  }

  /** Replaces whatever key the device had. A key that has been here before keeps its counter. */
  async #adopt(tx: Transaction, name: string, kind: ProofKind, key: Uint8Array, uid?: string) {
    const device = await findDevice(tx, name);
    if (device.kind !== kind) throw invalid(`"${name}" is of kind ${device.kind}, not ${kind}.`);
    refuseFactoryKey(key);
    await this.keys.forget(tx, device);
    const keyId = this.keyring.fingerprint(kind, toHex(key), uid);
    await tx.insert(stockKeys).values({ id: keyId }).onConflictDoNothing();
    const [known] = await tx.select().from(stockKeys).where(eq(stockKeys.id, keyId));
    if (known?.retired) throw invalid('This key belonged to a device that was revoked. Give it a new one.');
    return { keyId, sealedKey: this.sealer.seal(stockKeyContext(keyId), key) };
  }
}

/** The highest counter for which the key's own value has been seen, or -1. */
async function highestSeen(tx: Transaction, keyId: string): Promise<number> {
  const [key] = await tx.select().from(stockKeys).where(eq(stockKeys.id, keyId));
  return key?.highestCounter ?? -1;
}

function refuseFactoryKey(key: Uint8Array): void {
  if (key.every((byte) => byte === 0))
    throw invalid('A key of all zeros is the factory’s, and everyone knows it. Write a new one first.');
}

async function tagKeysOf({ uid, metaKey, fileKey, masterKey, derivation, systemId }: TagSetup) {
  const given = metaKey === undefined ? undefined : fromHex(metaKey, 'The meta-read key', 16);
  if (fileKey !== undefined && (masterKey ?? derivation ?? systemId) === undefined) {
    return { metaKey: given, fileKey: fromHex(fileKey, 'The file-read key', 16) };
  }
  if (fileKey !== undefined || masterKey === undefined || !derivation) {
    throw invalid('Give either the file-read key, or a master key and its derivation.');
  }
  if (systemId !== undefined && derivation !== 'an10922') throw invalid('Only an10922 takes a system id.');
  const input = {
    masterKey: fromHex(masterKey, 'The master key', 16, 32),
    uid: fromHex(uid, 'The UID', 7),
    systemId: fromHex(systemId ?? '', 'The system id'),
  };
  const derived = await deriveTagKeys(derivation, input);
  return { metaKey: given ?? derived.metaKey, fileKey: derived.fileKey };
}

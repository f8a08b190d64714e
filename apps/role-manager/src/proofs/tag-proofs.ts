import { Sealer, type Transaction } from '@nearproof/platform';
import {
  decryptFile,
  identifyTag,
  isSunFrom,
  MAX_TAG_COUNTER,
  TagUrlTemplate,
  tamperStateOf,
  toHex,
} from '@nearproof/proof';
import { NearproofError, Refusal } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { and, eq, exists, lt } from 'drizzle-orm';
import { devices, stockKeys, tagProfiles, tags } from '../database/tables.js';
import { hashOf, stockKeyContext, type GenuineProof, type Presentation } from './genuine.js';

type Profile = typeof tagProfiles.$inferSelect;

/** Verifies the URL of an NTAG 424 DNA. Its time is when it is first seen, and it serves one phone. */
@Injectable()
export class TagProofs {
  constructor(private readonly sealer: Sealer) {}

  async verify({ tx, bytes, phone, now }: Presentation): Promise<GenuineProof> {
    const { tag, device, counter, isIntact } = await this.#authenticate(
      tx,
      Buffer.from(bytes.subarray(2)).toString(),
    );
    const ofKey = eq(stockKeys.id, tag.keyId);
    await tx
      .update(stockKeys)
      .set({ highestCounter: counter, phone, seenAt: now })
      .where(and(ofKey, lt(stockKeys.highestCounter, counter)));
    const proof = {
      hash: hashOf(`${tag.keyId} ${counter}`),
      device,
      time: now,
      isDatedByUs: true,
      periodMs: 0,
    };
    // The counter has moved on first, so that URLs saved before the seal was broken die with it.
    if (tag.tamper && !isIntact) return { ...proof, refusal: 'tag_tampered' };

    const [state] = await tx.select().from(stockKeys).where(ofKey);
    if (state?.highestCounter !== counter || state.phone !== phone || state.seenAt === null) {
      return {
        ...proof,
        refusal: state?.highestCounter === MAX_TAG_COUNTER ? 'tag_exhausted' : 'tag_replayed',
      };
    }
    return { ...proof, time: state.seenAt };
  }

  /** A URL hides which tag it is from, so each way of writing tags is tried. A site has few. */
  async #authenticate(tx: Transaction, url: string) {
    const inUse = exists(tx.select().from(tags).where(eq(tags.profile, tagProfiles.id)));
    let fault: NearproofError | undefined;
    for (const profile of await tx.select().from(tagProfiles).where(inUse)) {
      try {
        const found = await this.#tryProfile(tx, profile, url);
        if (found) return found;
      } catch (error) {
        if (!(error instanceof NearproofError)) throw error;
        fault ??= error;
      }
    }
    throw fault ?? new Refusal('invalid_proof');
  }

  async #tryProfile(tx: Transaction, profile: Profile, url: string) {
    const fields = new TagUrlTemplate(profile.url).match(url);
    const metaKey = profile.sealedMetaKey
      ? this.sealer.open(stockKeyContext(profile.id), profile.sealedMetaKey)
      : undefined;
    const read = fields && identifyTag(fields, metaKey);
    if (!read) return undefined;
    const [row] = await tx
      .select()
      .from(tags)
      .innerJoin(devices, eq(devices.name, tags.device))
      .where(and(eq(tags.uid, toHex(read.uid)), eq(tags.profile, profile.id)));
    if (!row) return undefined;
    const fileKey = this.sealer.open(stockKeyContext(row.tags.keyId), row.tags.sealedKey);
    if (!isSunFrom(fields, read, fileKey)) return undefined;
    const isIntact =
      fields.file !== undefined && tamperStateOf(decryptFile(fields.file, read, fileKey)) === 'intact';
    return { tag: row.tags, device: row.devices, counter: read.counter, isIntact };
  }
}

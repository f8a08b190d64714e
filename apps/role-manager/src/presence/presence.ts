import type { Transaction } from '@nearproof/platform';
import { MAX_PROOF_AGE, toMilliseconds } from '@nearproof/policy';
import { Refusal, type ProofKind } from '@nearproof/protocol';
import { Inject, Injectable } from '@nestjs/common';
import { and, eq, gt, or } from 'drizzle-orm';
import { devices, sightings } from '../database/tables.js';
import type { Holder } from '../sessions/holder.js';
import { SETTINGS, type Settings } from '../settings.js';
import { bounds, isSuperseded } from './order.js';
import type { GenuineProof } from './proofs.js';

const MEMORY_MS = toMilliseconds(MAX_PROOF_AGE);

/** A clock that was put right stops being held against its device after this long. */
const LEAD_MEMORY_MS = 10 * 60_000;
const MAX_LEAD_MS = 2 ** 31 - 1;

/** A proof that may admit someone. Deadlines run from `at`. */
export interface Whereabouts {
  device: string;
  place: string;
  kind: ProofKind;
  at: number;
}

export interface Presented {
  proof: GenuineProof;
  phone: string;
  tappedAt?: number;
  now: number;
}

/** Keeps track of where each person has lately proved to be. */
@Injectable()
export class Presence {
  readonly #skewMs: number;

  constructor(@Inject(SETTINGS) settings: Settings) {
    this.#skewMs = settings.NEARPROOF_CLOCK_SKEW_MS;
  }

  /** First lets a new proof take away the roles that it rules out. Only then asks whether it is fit to admit. */
  async observe(
    tx: Transaction,
    holder: Holder,
    { proof, phone, tappedAt, now }: Presented,
  ): Promise<Whereabouts> {
    const { device, time, hash, kind } = proof;
    // The phone's sightings count too, or the next person on a shared phone could use a proof from before it moved.
    const recent = await tx
      .select()
      .from(sightings)
      .where(
        and(or(eq(sightings.person, holder.id), eq(sightings.phone, phone)), gt(sightings.expiresAt, now)),
      );
    const repeats = recent.filter((seen) => seen.proofHash === hash);
    const firstSeen = repeats[0]?.firstSeen ?? now;
    const leadMs = await this.#leadOf(tx, proof, firstSeen);
    const { earliest, latest } =
      repeats[0] ?? bounds({ time, firstSeen, tappedAt, leadMs, skewMs: this.#skewMs });
    const sighting = { place: device.place, earliest, latest };
    // A device that has been moved since does not take its old proofs along.
    if (repeats.some((seen) => seen.place !== device.place)) throw new Refusal('proof_superseded');

    const expiresAt = Math.max(latest, time) + MEMORY_MS;
    if (expiresAt > now && !repeats.some((seen) => seen.person === holder.id)) {
      const row = { ...sighting, proofHash: hash, person: holder.id, phone, firstSeen, expiresAt };
      await tx.insert(sightings).values(row).onConflictDoNothing();
      holder.seenAt(
        sighting,
        recent.filter((seen) => seen.person === holder.id),
        now,
      );
    }

    const at = Math.min(time, firstSeen);
    // A clock known to be far ahead makes every proof suspect: this one may have been kept until its time came.
    if (leadMs > this.#skewMs || time > firstSeen + this.#skewMs) throw new Refusal('proof_future_dated');
    if (at <= now - MEMORY_MS) throw new Refusal('proof_stale');
    if (isSuperseded(holder.site, sighting, recent)) throw new Refusal('proof_superseded');
    return { device: device.name, place: device.place, kind, at };
  }

  /** A proof that arrives before its own time shows that the clock is fast, and so that a held-back one may be older. */
  async #leadOf(tx: Transaction, { device, time }: GenuineProof, firstSeen: number): Promise<number> {
    const known = (device.clockLeadAt ?? 0) > firstSeen - LEAD_MEMORY_MS ? device.clockLeadMs : 0;
    const shown = Math.min(time - firstSeen, MAX_LEAD_MS);
    if (shown <= 0 || shown < known - this.#skewMs) return known;
    const lead = Math.max(shown, known);
    await tx
      .update(devices)
      .set({ clockLeadMs: lead, clockLeadAt: firstSeen })
      .where(eq(devices.name, device.name));
    return lead;
  }
}

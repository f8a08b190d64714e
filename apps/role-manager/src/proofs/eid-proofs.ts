import { EID_BYTES } from '@nearproof/proof';
import { Refusal } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { and, eq, lt } from 'drizzle-orm';
import { devices, eidBeacons, stockKeys } from '../database/tables.js';
import { leastCounter, periodStart } from './eid-clock.js';
import { EidIndex } from './eid-index.js';
import { hashOf, type GenuineProof, type Presentation } from './genuine.js';

/** Verifies Eddystone-EID values, and follows each beacon's clock by them. */
@Injectable()
export class EidProofs {
  constructor(private readonly index: EidIndex) {}

  async verify({ tx, bytes, now }: Presentation): Promise<GenuineProof> {
    const eid = bytes.subarray(2);
    if (eid.length !== EID_BYTES)
      throw new Refusal('invalid_proof', `An EID must be ${EID_BYTES} bytes, not ${eid.length}.`);
    const resolved = await this.index.resolve(tx, eid, now);
    if (!resolved) throw new Refusal('beacon_unknown');
    const { revision, start } = resolved;
    const ofBeacon = eq(eidBeacons.revision, revision);
    const [row] = await tx
      .select()
      .from(eidBeacons)
      .innerJoin(devices, eq(devices.name, eidBeacons.device))
      .where(ofBeacon);
    if (!row) throw new Refusal('beacon_unknown');

    const { eid_beacons: beacon, devices: device } = row;
    // A value shows how far the counter has come, and never that it has come no further. So nobody can drag it back.
    if (start > leastCounter(beacon, now)) {
      await tx
        .update(eidBeacons)
        .set({ counter: start, countedAt: now })
        .where(and(ofBeacon, lt(eidBeacons.counter, start)));
    }
    await tx
      .update(stockKeys)
      .set({ highestCounter: start })
      .where(and(eq(stockKeys.id, beacon.keyId), lt(stockKeys.highestCounter, start)));
    return {
      hash: hashOf(`${beacon.keyId} ${beacon.exponent} ${start}`),
      device,
      time: periodStart(beacon, start, now),
      isDatedByUs: true,
      periodMs: 1000 * 2 ** beacon.exponent,
    };
  }
}

import { createHash } from 'node:crypto';
import { Sealer, type Queries } from '@nearproof/platform';
import { decodeProof, isForPhone, isFromDevice, type Proof } from '@nearproof/proof';
import { messageOf, Refusal, type ProofKind } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { eq } from 'drizzle-orm';
import { devices } from '../database/tables.js';

export type Device = typeof devices.$inferSelect;

/** A proof that an enrolled device made for the phone that presents it. Its time has not been judged yet. */
export interface GenuineProof {
  hash: string;
  kind: ProofKind;
  time: number;
  device: Device;
}

export const deviceKeyContext = (id: string) => `device:${id}`;

@Injectable()
export class Proofs {
  constructor(private readonly sealer: Sealer) {}

  async verify(queries: Queries, encoded: string, phoneKey: Uint8Array): Promise<GenuineProof> {
    const bytes = Buffer.from(encoded, 'base64url');
    const proof = decode(bytes);
    const id = Buffer.from(proof.deviceId).toString('hex');
    const [device] = await queries.select().from(devices).where(eq(devices.id, id));
    if (!device?.sealedKey || device.kind !== proof.kind) throw new Refusal('invalid_proof');
    if (!(await isFromDevice(proof, this.sealer.open(deviceKeyContext(id), device.sealedKey)))) {
      throw new Refusal('invalid_proof');
    }
    if (!(await isForPhone(proof, phoneKey))) throw new Refusal('proof_borrowed');
    return {
      hash: createHash('sha256').update(bytes).digest('base64url'),
      kind: proof.kind,
      time: proof.time,
      device,
    };
  }
}

function decode(bytes: Uint8Array): Proof {
  try {
    return decodeProof(bytes);
  } catch (error) {
    throw new Refusal('invalid_proof', messageOf(error));
  }
}

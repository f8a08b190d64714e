import { Clock, Database, hashToken, Sealer, type Transaction } from '@nearproof/platform';
import { envelopeKey } from '@nearproof/proof';
import {
  ENVELOPE_LIFETIME_MS,
  handleOfEnvelope,
  openEnvelope,
  Refusal,
  type ClaimsFor,
  type EnvelopeClaims,
  type Purpose,
} from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { and, eq } from 'drizzle-orm';
import { Keyring } from '../authority/keyring.js';
import { credentials, people, phones, spentEnvelopes } from '../database/tables.js';

export const phoneKeyContext = (id: string) => `phone:${id}`;

/** An envelope as it arrived, and what the way that it came says it must be. */
export interface Delivery<P extends Purpose> {
  envelope: string;
  purposes: readonly P[];
  audience: string;
  /** The DPoP key that the Resource Manager saw. */
  jkt?: string;
}

export interface Opened<Claims extends EnvelopeClaims = EnvelopeClaims> {
  claims: Claims;
  phone: string;
  phoneKey: Buffer;
  person: string;
  passwordHash: string | null;
}

@Injectable()
export class Envelopes {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly sealer: Sealer,
    private readonly clock: Clock,
  ) {}

  /** Changes nothing, so that whoever presents a stolen envelope cannot even use it up. */
  async open<P extends Purpose>({
    envelope,
    purposes,
    audience,
    jkt,
  }: Delivery<P>): Promise<Opened<ClaimsFor<P>>> {
    const { orm } = this.database;
    const id = await this.keyring.phoneBehind(Buffer.from(handleOfEnvelope(envelope), 'base64url'));
    const [phone] = id ? await orm.select().from(phones).where(eq(phones.id, id)) : [];
    if (!phone) throw new Refusal('invalid_envelope');
    const phoneKey = this.sealer.open(phoneKeyContext(phone.id), phone.sealedKey);
    const claims = await openEnvelope(envelope, await envelopeKey(phoneKey));

    if (claims.aud !== audience) throw new Refusal('envelope_misaddressed');
    if (!isFor(purposes, claims)) throw new Refusal('invalid_envelope');
    if (jktOf(claims) !== jkt) throw new Refusal('key_mismatch');
    if (Math.abs(claims.iat * 1000 - this.clock.now()) > ENVELOPE_LIFETIME_MS)
      throw new Refusal('envelope_expired');

    const [sender] = await orm
      .select({ person: people.id, passwordHash: people.passwordHash })
      .from(credentials)
      .innerJoin(people, eq(people.id, credentials.person))
      .where(and(eq(credentials.tokenHash, hashToken(claims.credential)), eq(credentials.phone, phone.id)));
    if (!sender) throw new Refusal('unknown_credential');
    return { claims, phone: phone.id, phoneKey, ...sender };
  }

  /** Uses the envelope up. Refuses one that is used already, or whose phone is locked. */
  async spend(tx: Transaction, { claims, phone }: Opened): Promise<void> {
    const expiresAt = Math.ceil(claims.iat * 1000) + ENVELOPE_LIFETIME_MS;
    const spent = await tx
      .insert(spentEnvelopes)
      .values({ phone, jti: claims.jti, expiresAt })
      .onConflictDoNothing();
    if (!spent.rowCount) throw new Refusal('envelope_replayed');
    const [current] = await tx.select({ locked: phones.locked }).from(phones).where(eq(phones.id, phone));
    if (current?.locked !== false) throw new Refusal('phone_locked');
  }
}

const isFor = <P extends Purpose>(purposes: readonly P[], claims: EnvelopeClaims): claims is ClaimsFor<P> =>
  (purposes as readonly Purpose[]).includes(claims.purpose);

const jktOf = (claims: EnvelopeClaims) => ('jkt' in claims ? claims.jkt : undefined);

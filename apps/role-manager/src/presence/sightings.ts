// How sightings are read and stored.
import { Lookup, pairs, Write, type Transaction } from '@nearproof/platform';
import { sql } from 'drizzle-orm';
import { sightings } from '../database/tables.js';

/** Starts the hash of a sighting that holds only on its own phone. A row must name a person all the same. */
export const PHONE_ONLY = 'phone-exit:';

export type Row = typeof sightings.$inferSelect;

const ofPersonOrPhone = new Lookup(
  (queries) =>
    queries
      .select({ key: pairs.key, sighting: sightings })
      .from(pairs.table)
      .innerJoin(
        sightings,
        sql`person = ${pairs.first} and not starts_with(proof_hash, ${PHONE_ONLY}) or phone = ${pairs.second}`,
      ),
  ({ key }) => key,
);

export const readSightingsAhead = (tx: Transaction, person: string, phone: string): void =>
  ofPersonOrPhone.readAhead(tx, `${person} ${phone}`);

/** The phone's count too, or the next person on a shared phone could use a proof from before it moved. */
export async function recentSightings(
  tx: Transaction,
  person: string,
  phone: string,
  now: number,
): Promise<Row[]> {
  const rows = await ofPersonOrPhone.all(tx, `${person} ${phone}`);
  return rows.map(({ sighting }) => sighting).filter(({ expiresAt }) => expiresAt > now);
}

export const saveSighting = Write.insert(
  sightings,
  [
    'proofHash',
    'person',
    'phone',
    'place',
    'firstSeen',
    'provedAt',
    'superseded',
    'earliest',
    'latest',
    'expiresAt',
  ],
  ({ setFrom }) => `on conflict (person, proof_hash) do update set ${setFrom('excluded')}`,
);

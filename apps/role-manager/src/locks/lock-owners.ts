// A domain lifts only the locks that it, or a domain inside it, has set.
import type { Transaction } from '@nearproof/platform';
import { Refusal } from '@nearproof/protocol';
import { eq } from 'drizzle-orm';
import { lockOwners } from '../database/tables.js';
import type { Domain } from '../domains/domain.js';

/** Call it for each lock or unlock of `subject`. A lock with no row belongs to the whole site. */
export async function passLock(
  tx: Transaction,
  domain: Domain,
  subject: string,
  { was, becomes }: Record<'was' | 'becomes', boolean>,
): Promise<void> {
  const [owner] = await tx.select().from(lockOwners).where(eq(lockOwners.subject, subject));
  const isTheirs = !was || domain.places === null || owner?.domain.every((place) => domain.has(place));
  if (!isTheirs && !becomes)
    throw new Refusal('outside_domain', 'This lock was set from outside your domain.');
  if (!isTheirs) return;
  await tx.delete(lockOwners).where(eq(lockOwners.subject, subject));
  if (becomes && domain.places) await tx.insert(lockOwners).values({ subject, domain: domain.places });
}

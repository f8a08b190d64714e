// A domain lifts only the locks that it, or a domain inside it, has set. A lock with no row belongs to the whole site.
import type { Transaction } from '@nearproof/platform';
import { Refusal } from '@nearproof/protocol';
import { eq } from 'drizzle-orm';
import { lockOwners } from '../database/tables.js';
import type { Domain } from '../domains/domain.js';

const ownerOf = async (tx: Transaction, subject: string): Promise<string[] | undefined> =>
  (await tx.select().from(lockOwners).where(eq(lockOwners.subject, subject)))[0]?.domain;

/** Refuses unless the lock that is on `subject` is this domain's to lift. */
export async function demandLock(tx: Transaction, domain: Domain, subject: string): Promise<void> {
  if (domain.places && !(await ownerOf(tx, subject))?.every((place) => domain.has(place)))
    throw new Refusal('outside_domain', 'It was locked from outside your domain.');
}

/** Call it for each lock or unlock of `subject`. A lock that two domains have set takes someone who covers both. */
export async function passLock(
  tx: Transaction,
  domain: Domain,
  subject: string,
  { was, becomes }: Record<'was' | 'becomes', boolean>,
): Promise<void> {
  if (was && !becomes) await demandLock(tx, domain, subject);
  const before = was ? await ownerOf(tx, subject) : [];
  await tx.delete(lockOwners).where(eq(lockOwners.subject, subject));
  if (becomes && before && domain.places)
    await tx.insert(lockOwners).values({ subject, domain: [...new Set([...before, ...domain.places])] });
}

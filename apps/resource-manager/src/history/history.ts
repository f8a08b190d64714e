import { Audit, batchesOf, Clock, Database, iso, type Transaction } from '@nearproof/platform';
import { toMilliseconds, type Permission, type Resources } from '@nearproof/policy';
import { Refusal } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { and, eq, inArray, lt, sql } from 'drizzle-orm';
import type { Session } from '../database/tables.js';
import { ResourceStore } from '../policy/resource-store.js';
import type { About } from '../sessions/refusals.js';
import { keyOf } from './object-key.js';
import { acts } from './tables.js';

const DAY_MS = 86_400_000;

type Acting = Pick<Session, 'id' | 'object' | 'pseudonym' | 'grounds' | 'losses'>;

function heldBy({ grounds, losses }: Acting): string[] {
  const lost = new Set(losses.flatMap(({ roles }) => roles));
  return grounds.map(({ role }) => role).filter((role) => !lost.has(role));
}

/** Separation of duty over history. A grant is an act, whether or not its ticket is ever used. */
@Injectable()
export class History {
  constructor(
    private readonly database: Database,
    private readonly resources: ResourceStore,
    private readonly audit: Audit,
    private readonly clock: Clock,
  ) {}

  /** Records the session's act, or refuses it. Pass the transaction that grants it, so that both commit or neither does. */
  async admit(tx: Transaction, { duties }: Permission, session: Acting, about: About): Promise<void> {
    const { object, pseudonym } = session;
    if (object === null || pseudonym === null) {
      if (duties.needObject) throw new Refusal(object === null ? 'object_required' : 'pseudonym_required');
      return;
    }
    const objectKey = keyOf(object);
    // One person's requests for one object take turns, at every replica. There may be no row yet to lock.
    await tx.execute(
      sql`select pg_advisory_xact_lock(hashtextextended(${`act ${objectKey} ${pseudonym}`}, 0))`,
    );
    const earlier = await tx
      .select()
      .from(acts)
      .where(and(eq(acts.objectKey, objectKey), eq(acts.pseudonym, pseudonym)));
    const held = heldBy(session);
    const breach = duties.breach(held, earlier);
    if (breach) {
      about.failed = breach.failed;
      throw new Refusal(breach.reason);
    }
    const latest = { session: session.id, at: this.clock.now() };
    await tx
      .insert(acts)
      .values(duties.actsOf(held).map((act) => ({ objectKey, pseudonym, ...act, ...latest })))
      .onConflictDoUpdate({
        target: [acts.objectKey, acts.pseudonym, acts.resource, acts.action, acts.role],
        set: latest,
      });
  }

  /** The ids of the live sessions that `policy` has a rule for, and that break it or are not on record. */
  async barredBy(tx: Transaction, policy: Resources, live: readonly Session[]): Promise<Set<string>> {
    const ruled = live.flatMap((session) => {
      const permission = policy.permission(session.resource, session.action);
      if (typeof permission === 'string' || !permission.duties.needObject) return [];
      return {
        session,
        duties: permission.duties,
        key: session.object === null ? '' : keyOf(session.object),
      };
    });
    const barred = new Set<string>();
    for (const batch of batchesOf(ruled)) {
      const keys = batch.map(({ key }) => key);
      const rows = await tx.select().from(acts).where(inArray(acts.objectKey, keys));
      for (const { session, duties, key } of batch) {
        const own = rows.filter((row) => row.objectKey === key && row.pseudonym === session.pseudonym);
        const held = heldBy(session);
        const isOnRecord = duties
          .actsOf(held)
          .every(({ resource, action, role }) =>
            own.some((row) => row.resource === resource && row.action === action && row.role === role),
          );
        if (!isOnRecord || duties.breach(held, own)) barred.add(session.id);
      }
    }
    return barred;
  }

  /** Deletes the acts that are older than the policy's `rememberActs`, a whole day of them at a time. */
  prune(): Promise<void> {
    return this.database.underRules(async (tx) => {
      const { rememberActs } = (await this.resources.current(tx)).policy.document;
      if (rememberActs === undefined) return;
      const before = Math.floor((this.clock.now() - toMilliseconds(rememberActs)) / DAY_MS) * DAY_MS;
      const { rowCount } = await tx.delete(acts).where(lt(acts.at, before));
      if (rowCount) await this.audit.record(tx, { type: 'acts_pruned', acts: rowCount, before: iso(before) });
    });
  }
}

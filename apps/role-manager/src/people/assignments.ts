import { Audit, batchesOf, type Transaction } from '@nearproof/platform';
import { describeConflict, type Site } from '@nearproof/policy';
import { NearproofError, Refusal } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { inArray } from 'drizzle-orm';
import { assignments } from '../database/tables.js';
import { SiteStore } from '../policy/site-store.js';

export interface Assignment {
  person: string;
  role: string;
}

/** The one way that the API assigns roles, singly or from a list. */
@Injectable()
export class Assignments {
  constructor(
    private readonly sites: SiteStore,
    private readonly audit: Audit,
  ) {}

  /**
   * Judges each assignment in order, on top of those before it that passed, and stores them only if none is refused.
   * One that exists already is not counted in `added`. The people must exist. Call it while changing the rules.
   */
  async assign<Wanted extends Assignment>(
    tx: Transaction,
    by: string,
    wanted: readonly Wanted[],
  ): Promise<{ added: number; refused: (Wanted & { error: NearproofError })[] }> {
    const { policy: site } = await this.sites.current(tx);
    const held = await rolesOf(tx, [...new Set(wanted.map(({ person }) => person))]);
    const refused = [];
    for (const assignment of wanted) {
      const theirs = held.get(assignment.person) ?? new Set();
      const error = objectionTo(site, assignment, theirs);
      if (error) refused.push({ ...assignment, error });
      else held.set(assignment.person, theirs.add(assignment.role));
    }
    if (refused.length > 0) return { added: 0, refused };

    let added = 0;
    for (const batch of batchesOf(wanted.map(({ person, role }) => ({ person, role })))) {
      const rows = await tx.insert(assignments).values(batch).onConflictDoNothing().returning();
      await this.audit.record(
        tx,
        rows.map(({ person, role }) => ({ type: 'role_assigned', person, role, by })),
      );
      added += rows.length;
    }
    return { added, refused };
  }
}

/** Why someone who has the roles `held` may not be given this one. */
function objectionTo(
  site: Site,
  { role }: Assignment,
  held: ReadonlySet<string>,
): NearproofError | undefined {
  if (!site.roles.get(role))
    return new NearproofError('invalid_request', `role: ${site.roles.whyMissing(role)}`);
  const [conflict] = site.separation.conflicts('assignment', site.roles.withJuniors([...held, role]));
  if (conflict) return new Refusal('role_conflict', describeConflict(conflict));
  return undefined;
}

async function rolesOf(tx: Transaction, people: readonly string[]): Promise<Map<string, Set<string>>> {
  const held = new Map<string, Set<string>>();
  for (const batch of batchesOf(people)) {
    const rows = await tx.select().from(assignments).where(inArray(assignments.person, batch));
    for (const { person, role } of rows) held.set(person, (held.get(person) ?? new Set<string>()).add(role));
  }
  return held;
}

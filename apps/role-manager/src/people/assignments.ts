import { Audit, batchesOf, type Transaction } from '@nearproof/platform';
import { Roster, type Site } from '@nearproof/policy';
import { NearproofError, Refusal } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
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
    const roster = new Roster(site);
    for (const { person, role } of await tx.select().from(assignments)) roster.assign(person, role);
    const refused = wanted.flatMap((assignment) => {
      const error = enter(roster, site, assignment);
      return error ? { ...assignment, error } : [];
    });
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

/** Adds the assignment to the roster, or says why it may not be made. */
function enter(roster: Roster, { roles }: Site, { person, role }: Assignment): NearproofError | undefined {
  if (!roles.get(role)) return new NearproofError('invalid_request', `role: ${roles.whyMissing(role)}`);
  const objection = roster.assign(person, role);
  return objection && new Refusal(objection.code, objection.message);
}

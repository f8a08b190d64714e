import { NearproofError } from '@nearproof/protocol';
import { Roster } from '../site/roster.js';
import type { Site } from '../site/site.js';
import type { Organisation } from './problem.js';

/** The users of the site file, and `given` as though the API had assigned it. Throws if the API would have refused. */
export function supposing(
  site: Site,
  given: Iterable<[person: string, roles: readonly string[]]> = [],
): Organisation {
  const assigned = new Map(site.users);
  const roster = new Roster(site);
  roster.assignAll(assigned);
  for (const [person, roles] of given) {
    for (const role of roles) {
      const fault = site.roles.get(role) ? roster.assign(person, role)?.message : site.roles.whyMissing(role);
      if (fault !== undefined)
        throw new NearproofError('invalid_request', `${person} cannot be given ${role}: ${fault}`);
    }
    assigned.set(person, [...new Set([...(assigned.get(person) ?? []), ...roles])]);
  }
  return { assigned };
}

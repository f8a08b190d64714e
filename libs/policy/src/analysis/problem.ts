import { NearproofError, type SearchTerms } from '@nearproof/protocol';
import type { Loan } from '../site/delegation.js';
import type { Site } from '../site/site.js';
import { thereIsNo } from '../suggest.js';
import type { Administrator, Administrators } from './administrators.js';

/** How things stand before the first step. */
export interface Organisation {
  /** Everyone, with their direct assignments. Those that the site file declares cannot be taken away. */
  assigned: ReadonlyMap<string, readonly string[]>;
  /** Those who have no home. Default: nobody. */
  homeless?: ReadonlySet<string>;
  /** The delegations in force, oldest first. */
  loans?: readonly Loan[];
  /** Default: an administrator of any domain. */
  accounts?: readonly Administrator[];
}

/** Can `user` come to hold all of `roles` and none of `without`, at once? A template means any instance. */
export interface Query extends SearchTerms {
  user: string;
  roles: readonly string[];
  without?: readonly string[];
}

export interface Problem {
  site: Site;
  organisation: Organisation;
  query: Query;
  administrators: Administrators;
}

/** A computation that pauses often, so that a server can do other work meanwhile. */
export type Pausing<Result> = Generator<undefined, Result, undefined>;

/** A slip in a name would otherwise be answered with "unreachable". */
export function checkNames(site: Site, { assigned }: Organisation, query: Query): void {
  const { user, roles, without = [], by = [] } = query;
  const [fault] = [
    ...(assigned.has(user) ? [] : [thereIsNo('person', user, assigned.keys())]),
    ...[...roles, ...without]
      .filter((role) => !site.roles.isListable(role))
      .map((role) => site.roles.whyMissing(role)),
    ...by
      .filter((place) => !site.places.has(place))
      .map((place) => thereIsNo('place', place, site.places.ids)),
  ];
  if (fault !== undefined) throw new NearproofError('invalid_request', fault);
}

/** Ids for people who do not exist yet. */
export function newcomers({ assigned }: Organisation, count: number): string[] {
  const ids: string[] = [];
  for (let number = 1; ids.length < count; number++)
    if (!assigned.has(`newcomer-${number}`)) ids.push(`newcomer-${number}`);
  return ids;
}

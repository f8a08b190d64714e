// What the Role Manager tells a Resource Manager is a list of claims: that a role is active, or that a named condition
// is true (`is:two-person`) or false (`not:two-person`). An unknown condition makes no claim.

import { isAmong } from './site/roles.js';

/** What a Resource Manager may be told. */
export interface Registered {
  roles: string[];
  conditions: string[];
}

export const claimThat = (condition: string, truth: boolean): string =>
  `${truth ? 'is' : 'not'}:${condition}`;

/** Undefined for a claim that is a role. */
export function conditionOf(claim: string): { name: string; truth: boolean } | undefined {
  const colon = claim.indexOf(':');
  return colon < 0 ? undefined : { name: claim.slice(colon + 1), truth: claim.startsWith('is:') };
}

export function mayBeTold({ roles, conditions }: Registered): (claim: string) => boolean {
  const listed = new Set(roles);
  return (claim) => {
    const condition = conditionOf(claim);
    return condition ? conditions.includes(condition.name) : isAmong(claim, listed);
  };
}

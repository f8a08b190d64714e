import type { PlanStep } from '@nearproof/protocol';
import type { Loan } from '../site/delegation.js';
import { isAmong } from '../site/roles.js';
import type { Problem, Query } from './problem.js';

export interface State {
  /** The assignments of each person whose assignments differ from those at the start. */
  changed: ReadonlyMap<string, readonly string[]>;
  loans: readonly Loan[];
}

/** `undefined` is work that found no move: a chance to pause. */
export type Move = { step: PlanStep; state: State } | undefined;

export const assignedIn = (
  { organisation }: Problem,
  { changed }: State,
  person: string,
): readonly string[] => changed.get(person) ?? organisation.assigned.get(person) ?? [];

export function withRoles({ organisation }: Problem, state: State, person: string, roles: string[]): State {
  const first = organisation.assigned.get(person) ?? [];
  const changed = new Map(state.changed).set(person, roles.sort());
  if (roles.length === first.length && first.every((role) => roles.includes(role))) changed.delete(person);
  return { ...state, changed };
}

export function meets(problem: Problem, state: State, { user, roles, without = [] }: Query): boolean {
  const borrowed = state.loans.filter(({ receiver }) => receiver === user).map(({ role }) => role);
  const held = [
    ...problem.site.roles.withJuniors([...assignedIn(problem, state, user), ...borrowed], 'either'),
  ];
  const holds = (wanted: string) => held.some((role) => isAmong(role, new Set([wanted])));
  return roles.every(holds) && !without.some(holds);
}

export const keyOf = ({ changed, loans }: State): string =>
  [
    ...[...changed].map(([person, roles]) => `${person} ${roles.join()}`).sort(),
    ...loans.map(({ giver, receiver, role, transfer }) => `${giver} ${receiver} ${role} ${transfer}`),
  ].join('\n');

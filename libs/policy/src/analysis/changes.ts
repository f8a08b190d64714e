// What administrators can do to one person. Whether they may is for `barTo` and the `Roster` to say.
import type { PlanStep } from '@nearproof/protocol';
import { rulesFor, type Change } from '../site/administration.js';
import type { Roster } from '../site/roster.js';
import type { Site } from '../site/site.js';
import type { Administrator } from './administrators.js';
import type { Problem } from './problem.js';
import { assignedIn, withRoles, type Move, type State } from './state.js';
import type { Part } from './slice.js';

/**
 * A strong revocation judges all its removals before it makes any. That does more than a row of weak ones only if two
 * of them are guarded.
 */
export const isGuarded = (site: Site, role: string): boolean =>
  rulesFor(site, 'unassign', role)?.some(({ requires }) => requires) ?? false;

export function* changesTo(
  problem: Problem,
  part: Part,
  state: State,
  roster: Roster,
  person: string,
): Generator<Move> {
  const { site, administrators } = problem;
  const assigned = assignedIn(problem, state, person);
  const isFixed = (role: string) => site.users.get(person)?.includes(role);
  const changeOf = (kind: Change['kind'], role: string) => ({ kind, role, person, assigned });
  const stepOf = (kind: Change['kind'], role: string, { staff, domain }: Administrator) =>
    ({ kind, person, role, ...(staff !== undefined && { staff }), domain }) satisfies PlanStep;
  const without = (removed: string[]) =>
    withRoles(
      problem,
      state,
      person,
      assigned.filter((role) => !removed.includes(role)),
    );

  for (const role of part.assign) {
    const isOpen = !assigned.includes(role) && !roster.objectionTo(person, role);
    const actor = isOpen ? administrators.find(changeOf('assign', role)) : undefined;
    yield (
      actor && {
        step: stepOf('assign', role, actor),
        state: withRoles(problem, state, person, [...assigned, role]),
      }
    );
  }

  const removable = assigned.filter((role) => part.unassign.has(role) && !isFixed(role));
  for (const role of removable) {
    const actor = administrators.find(changeOf('unassign', role));
    yield actor && { step: stepOf('unassign', role, actor), state: without([role]) };
  }

  const guarded = removable.filter((role) => isGuarded(site, role));
  for (const role of guarded.length > 1 ? site.roles.withJuniors(guarded, 'either') : []) {
    const brings = (senior: string) => site.roles.juniorsOf(senior, 'either').includes(role);
    const removed = assigned.filter(brings);
    if (guarded.filter(brings).length < 2 || removed.some(isFixed)) continue;
    const actor = administrators.findForAll(
      role,
      removed.map((one) => changeOf('unassign', one)),
    );
    const loans = state.loans.filter((loan) => loan.receiver !== person || !brings(loan.role));
    yield (
      actor && {
        step: { ...stepOf('unassign', role, actor), strong: true },
        state: { ...without(removed), loans },
      }
    );
  }
}

import type { Site } from './site/site.js';

export type Activation =
  { activated: string[] } | { refused: 'unknown_role' | 'role_not_assigned' | 'role_conflict' };

/** Adds `role` to someone's activated roles, dropping those that conflict with it. A junior may be activated alone. */
export function activate(
  { roles, separation }: Site,
  { assigned, activated }: { assigned: readonly string[]; activated: readonly string[] },
  role: string,
): Activation {
  if (!roles.get(role)) return { refused: 'unknown_role' };
  if (!assigned.some((senior) => roles.juniorsOf(senior, 'activation').includes(role)))
    return { refused: 'role_not_assigned' };

  const others = activated.filter((other) => other !== role);
  if (!separation.has('activation')) return { activated: [...others, role] };

  const brought = roles.juniorsOf(role);
  if (separation.conflicts('activation', brought).length > 0) return { refused: 'role_conflict' };

  const conflicts = separation.conflicts('activation', roles.withJuniors([...others, role]));
  if (conflicts.some(({ rule }) => rule.onConflict === 'refuse')) return { refused: 'role_conflict' };

  const rivals = conflicts.flatMap((conflict) => conflict.roles).filter((rival) => !brought.includes(rival));
  const kept = others.filter((other) => !roles.juniorsOf(other).some((junior) => rivals.includes(junior)));
  return { activated: [...kept, role] };
}

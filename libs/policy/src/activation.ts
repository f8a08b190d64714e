import { evaluate, type Facts } from './site/conditions.js';
import type { Site } from './site/site.js';

/** Where someone is, and when, in milliseconds since 1970. */
export interface Position {
  place: string;
  time: number;
}

/**
 * What a position says about a role: it is `enabled`; the place is too wide to tell, either whether it applies
 * (`unproved`) or whether a rival does (`contested`); or it is ruled out, for the reason given.
 */
export type Standing =
  'enabled' | 'unproved' | 'contested' | 'left_extent' | 'condition_ended' | 'role_conflict';

export type Activation =
  { activated: string[] } | { refused: 'unknown_role' | 'role_not_assigned' | 'role_conflict' };

/** Adds `role` to someone's activated roles, dropping those that conflict with it. A junior may be activated alone. */
export function activate(
  { roles, separation }: Site,
  { assigned, activated }: { assigned: readonly string[]; activated: readonly string[] },
  role: string,
): Activation {
  if (!roles.get(role)) return { refused: 'unknown_role' };
  if (!assigned.some((senior) => roles.juniorsOf(senior).includes(role)))
    return { refused: 'role_not_assigned' };

  const brought = roles.juniorsOf(role);
  if (separation.conflicts('activation', brought).length > 0) return { refused: 'role_conflict' };

  const others = activated.filter((other) => other !== role);
  const conflicts = separation.conflicts('activation', roles.withJuniors([...others, role]));
  if (conflicts.some(({ rule }) => rule.onConflict === 'refuse')) return { refused: 'role_conflict' };

  const rivals = conflicts.flatMap((conflict) => conflict.roles).filter((rival) => !brought.includes(rival));
  const kept = others.filter((other) => !roles.juniorsOf(other).some((junior) => rivals.includes(junior)));
  return { activated: [...kept, role] };
}

/** The standing of each activated role and of each junior, every one tested on its own. */
export function standings(
  site: Site,
  activated: readonly string[],
  position: Position,
): Map<string, Standing> {
  const result = new Map<string, Standing>();
  for (const role of site.roles.withJuniors(activated)) result.set(role, standingAlone(site, role, position));
  if (!site.separation.has('enabling')) return result;

  const having = (...wanted: Standing[]) =>
    [...result].filter(([, standing]) => wanted.includes(standing)).map(([role]) => role);
  const [enabled, possible] = [having('enabled'), having('enabled', 'unproved')];
  for (const [counted, standing] of [
    [possible, 'contested'],
    [enabled, 'role_conflict'],
  ] as const) {
    const rivals = site.separation.conflicts('enabling', counted).flatMap((conflict) => conflict.roles);
    for (const role of enabled) {
      if (site.roles.juniorsOf(role).some((junior) => rivals.includes(junior))) result.set(role, standing);
    }
  }
  return result;
}

/** Each enabled role, with the time at which a schedule will disable it, or Infinity. */
export function enabledUntil(
  site: Site,
  activated: readonly string[],
  position: Position,
): Map<string, number> {
  const now = standings(site, activated, position);
  const until = new Map<string, number>();
  for (const [role, standing] of now) if (standing === 'enabled') until.set(role, Infinity);
  for (const time of site.boundariesAfter(now.keys(), position.time)) {
    const then = standings(site, activated, { place: position.place, time });
    for (const [role, end] of until)
      if (end === Infinity && then.get(role) !== 'enabled') until.set(role, time);
  }
  return until;
}

/** Why a role of this standing cannot be used. */
export const REFUSAL_FOR = {
  unproved: 'outside_extent',
  contested: 'role_conflict',
  left_extent: 'outside_extent',
  condition_ended: 'condition_not_met',
  role_conflict: 'role_conflict',
} as const;

function standingAlone({ roles, places, schedules }: Site, id: string, { place, time }: Position): Standing {
  const role = roles.get(id);
  if (!role) return 'left_extent';
  const inside = places.covers(role.extent, place);
  if (!inside && !places.covers(place, role.extent)) return 'left_extent';

  const facts: Facts = {
    during: (schedule) => schedules.get(schedule)?.holds(time) ?? false,
    at: (named) => places.covers(named, place) || (places.overlaps(named, place) ? undefined : false),
  };
  const holds = role.when ? evaluate(role.when, facts) : true;
  if (holds === false) return 'condition_ended';
  return inside && holds ? 'enabled' : 'unproved';
}

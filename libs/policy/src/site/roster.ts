import { remembered } from '../graph.js';
import { templateOf } from './roles.js';
import { describeConflict } from './separation.js';
import type { Site } from './site.js';

export interface Objection {
  code: 'role_conflict' | 'role_not_assignable' | 'role_full';
  message: string;
}

/** Who is authorised for what, under the rules that assignments must keep, whether the file or the API makes them. */
export class Roster {
  readonly #authorised = new Map<string, Set<string>>();
  readonly #members = new Map<string, number>();

  constructor(private readonly site: Site) {}

  /** Adds the assignment, unless there is an objection to it. */
  assign(person: string, role: string): Objection | undefined {
    const { roles, separation } = this.site;
    const entryOf = (id: string) => roles.entryOf(templateOf(id));
    if (entryOf(role)?.assignable === false)
      return {
        code: 'role_not_assignable',
        message: `${role} cannot be assigned directly; assign a role that inherits it`,
      };

    const theirs = remembered(this.#authorised, person, () => new Set<string>());
    const gained = roles.juniorsOf(role, 'either').filter((junior) => !theirs.has(junior));
    const [conflict] = separation.conflicts('assignment', [...theirs, ...gained]);
    if (conflict) return { code: 'role_conflict', message: describeConflict(conflict) };
    for (const junior of gained) {
      const { maxMembers = Infinity } = entryOf(junior) ?? {};
      if ((this.#members.get(junior) ?? 0) >= maxMembers)
        return {
          code: 'role_full',
          message: `${junior} would have more members than its limit of ${maxMembers}`,
        };
    }
    for (const junior of gained) {
      theirs.add(junior);
      this.#members.set(junior, (this.#members.get(junior) ?? 0) + 1);
    }
    return undefined;
  }

  /** Adds each in turn, and returns the objections. */
  assignAll(
    assignments: Iterable<[person: string, roles: readonly string[]]>,
  ): (Objection & { person: string })[] {
    return [...assignments].flatMap(([person, roles]) =>
      roles.flatMap((role) => {
        const objection = this.assign(person, role);
        return objection ? { ...objection, person } : [];
      }),
    );
  }
}

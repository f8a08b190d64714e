import { remembered } from '../graph.js';
import type { SeparationRule } from './document.js';
import type { Places } from './places.js';
import { templateOf, type Roles } from './roles.js';

export interface Conflict {
  rule: SeparationRule;
  /** The roles that the rule counts. */
  roles: string[];
}

/** Separation of duty, indexed by role. */
export class Separation {
  readonly #rulesByEntry = new Map<string, SeparationRule[]>();
  readonly #phases: ReadonlySet<SeparationRule['phase']>;

  constructor(
    rules: readonly SeparationRule[],
    private readonly roles: Roles,
    private readonly places: Places,
  ) {
    this.#phases = new Set(rules.map((rule) => rule.phase));
    for (const rule of rules) {
      for (const entry of rule.roles) remembered(this.#rulesByEntry, entry, () => []).push(rule);
    }
  }

  has(phase: SeparationRule['phase']): boolean {
    return this.#phases.has(phase);
  }

  /** The rules of one phase that `held` breaks, wherever they apply. It must already include its juniors. */
  conflicts(phase: SeparationRule['phase'], held: Iterable<string>): Conflict[] {
    if (!this.has(phase)) return [];
    const counted = new Map<SeparationRule, string[]>();
    for (const role of held) {
      for (const rule of this.#rulesOf(role)) {
        if (rule.phase === phase) remembered(counted, rule, () => []).push(role);
      }
    }
    return [...counted].flatMap(([rule, roles]) =>
      rule.relation ? this.#relatedPairs(rule, roles) : isBroken(rule, roles) ? { rule, roles } : [],
    );
  }

  isStrict(role: string): boolean {
    return [...this.#rulesOf(role)].some((rule) => rule.strict);
  }

  #relatedPairs(rule: SeparationRule, held: readonly string[]): Conflict[] {
    const matching = (entry: string | undefined) =>
      held
        .filter((role) => role === entry || templateOf(role) === entry)
        .flatMap((role) => this.roles.get(role) ?? []);
    return matching(rule.roles[0]).flatMap((one) =>
      matching(rule.roles.at(-1))
        .filter(
          (other) => other.id !== one.id && this.places.relation(one.extent, other.extent) === rule.relation,
        )
        .map((other) => ({ rule, roles: [one.id, other.id] })),
    );
  }

  #rulesOf(role: string): Set<SeparationRule> {
    return new Set([role, templateOf(role)].flatMap((entry) => this.#rulesByEntry.get(entry) ?? []));
  }
}

/** A list of several counts its entries. A list of one template counts that template's instances. */
export function isBroken(rule: Pick<SeparationRule, 'roles' | 'limit'>, roles: readonly string[]): boolean {
  if (rule.roles.length === 1) return roles.length >= rule.limit;
  const held = new Set(roles.flatMap((role) => [role, templateOf(role)]));
  return rule.roles.filter((entry) => held.has(entry)).length >= rule.limit;
}

export const describeConflict = ({ rule, roles }: Conflict): string =>
  `${roles.join(' and ')} may not be held together (separation of ${rule.roles.join(', ')} at ${rule.phase})`;

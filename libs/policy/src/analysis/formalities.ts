import type { PlanStep } from '@nearproof/protocol';
import type { Site } from '../site/site.js';
import type { Organisation } from './problem.js';

/**
 * Adds what the API needs besides. A newcomer's first assignment is what adds them. A domain may not assign to someone
 * with no role and no home, so whoever takes such a person's last role first gives them a home.
 */
export function withFormalities(
  site: Site,
  { assigned, homeless }: Organisation,
  plan: PlanStep[],
): PlanStep[] {
  const steps = plan.map((step) => ({ ...step }));
  for (const person of new Set(steps.map((step) => step.person))) {
    const theirs = steps.filter((step) => 'domain' in step).filter((step) => step.person === person);
    if (!assigned.has(person) && theirs[0]) theirs[0].kind = 'add';
    if (!homeless?.has(person)) continue;

    let roles = assigned.get(person) ?? [];
    for (const [index, { kind, role, domain, strong }] of theirs.entries()) {
      if (kind === 'assign' && domain && roles.length === 0) {
        const step = theirs[Math.max(index - 1, 0)];
        if (step) step.home = (step.domain ?? domain)[0];
        break;
      }
      const goes = (one: string) =>
        strong ? site.roles.juniorsOf(one, 'either').includes(role) : one === role;
      roles = kind === 'assign' ? [...roles, role] : roles.filter((one) => !goes(one));
    }
  }
  return steps;
}

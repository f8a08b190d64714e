import { unknownDutyRoles } from '../duties/lint.js';
import type { Problem } from '../problems.js';
import type { Resources } from '../resources.js';
import type { Site } from '../site/site.js';
import { thereIsNo } from '../suggest.js';

/** Roles and conditions that a resource policy names and the site does not have. */
export function* unknownReferences(resources: Resources, site: Site): Generator<Problem> {
  const { roles, conditions } = site;
  for (const [{ role }, path] of resources.entries) {
    if (!roles.isListable(role)) yield { path, message: roles.whyMissing(role) };
  }
  for (const [{ is }, path] of resources.clauses) {
    if (is !== undefined && !conditions.has(is))
      yield { path: [...path, 'is'], message: thereIsNo('condition', is, conditions.keys()) };
  }
  yield* unknownDutyRoles({ site, resources });
}

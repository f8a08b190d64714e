import type { Problem } from './problems.js';
import { describeConflict } from './site/separation.js';
import type { Site } from './site/site.js';
import type { Resources } from './resources.js';

/** What is legal in a site policy, but probably not meant. */
export function* lintSite(site: Site): Generator<Problem> {
  const provable = new Set(site.devices.flatMap((device) => [...site.places.around(device.place)]));
  for (const [user, assigned] of site.users) {
    for (const role of assigned) {
      const extent = site.roles.get(role)?.extent ?? '';
      if (provable.has(extent)) continue;
      yield {
        path: ['users', user, 'roles'],
        message: `no device in this file can prove "${extent}" for ${role}`,
      };
    }
  }
  for (const template of Object.keys(site.document.roles)) {
    const [conflict] = site.roles.instancesOf(template).flatMap((role) => {
      const juniors = site.roles.juniorsOf(role);
      return (['assignment', 'activation', 'enabling'] as const).flatMap((phase) =>
        site.separation.conflicts(phase, juniors),
      );
    });
    if (conflict)
      yield { path: ['roles', template], message: `cannot be used: ${describeConflict(conflict)}` };
  }
}

/** Roles that a resource policy names and the site does not have. */
export function* unknownRoles(resources: Resources, site: Site): Generator<Problem> {
  for (const [resource, { allow }] of Object.entries(resources.document.resources)) {
    for (const [action, roles] of Object.entries(allow)) {
      for (const [index, role] of roles.entries()) {
        if (site.roles.isListable(role)) continue;
        yield { path: ['resources', resource, 'allow', action, index], message: site.roles.whyMissing(role) };
      }
    }
  }
}

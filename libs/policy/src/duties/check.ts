// A rule over history that could never apply is an error, because its author believes that it protects something.
import type { Problem } from '../problems.js';
import type { Resources } from '../resources.js';
import { thereIsNo } from '../suggest.js';
import type { ObjectRule, Workflow } from './document.js';
import { isStep, limitOf, overlap } from './duties.js';

export function* checkDuties(policy: Resources): Generator<Problem> {
  const { separation = [], workflows = {} } = policy.document;
  const within = (path: Problem['path'], problems: Iterable<Problem>) =>
    [...problems].map((problem) => ({ ...problem, path: [...path, ...problem.path] }));
  for (const [index, rule] of separation.entries())
    yield* within(['separation', index], checkRule(policy, rule));
  for (const [id, workflow] of Object.entries(workflows))
    yield* within(['workflows', id], checkWorkflow(policy, workflow));
}

function* checkRule(policy: Resources, { roles, limit, resources }: ObjectRule): Generator<Problem> {
  const known = Object.keys(policy.document.resources);
  for (const [index, resource] of resources.entries()) {
    if (!known.includes(resource))
      yield { path: ['resources', index], message: thereIsNo('resource', resource, known) };
  }
  if (!resources.every((resource) => known.includes(resource))) return;

  const allowed = [...policy.permissions()]
    .filter(({ resource }) => resources.includes(resource))
    .flatMap(({ permission }) => [...permission.roles]);
  for (const [index, role] of roles.entries()) {
    const path = ['roles', index];
    const twin = roles.slice(0, index).find((other) => overlap(role, other));
    if (twin) yield { path, message: `names a role that "${twin}" names too` };
    else if (!allowed.some((granted) => overlap(role, granted)))
      yield {
        path,
        message: `no action of ${resources.join(', ')} names "${role}", so nobody acts in that role`,
      };
  }
  const isOneTemplate = roles.length === 1 && !roles.join().includes('@');
  if (!isOneTemplate && limit > roles.length)
    yield { path: ['roles'], message: `must list at least ${limit} roles, or one template` };
}

function* checkWorkflow(policy: Resources, workflow: Workflow): Generator<Problem> {
  const { steps } = workflow;
  for (const [index, step] of steps.entries()) {
    const path = ['steps', index];
    if (typeof policy.permission(step.resource, step.action) === 'string')
      yield { path, message: policy.whyMissing(step.resource, step.action) };
    else if (steps.findIndex(isStep(step)) < index) yield { path, message: 'is listed twice' };
  }
  if (limitOf(workflow) > steps.length)
    yield { path: ['limit'], message: `must be at most ${steps.length}, the number of steps` };
}

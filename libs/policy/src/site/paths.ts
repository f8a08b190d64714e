// Chen and Crampton's strong model: a role is open to someone when every node and edge is on, along some path to it.
import type { Condition } from '../conditions/document.js';
import type { Evaluation } from '../conditions/evaluation.js';
import type { Truth } from '../conditions/logic.js';
import { templateOf, type Inheritance } from './roles.js';

/** A condition that stands on a path, and what it stands on. */
export interface Gate {
  owner: string;
  when: Condition;
}

/** The best path to a template. `blockedBy` is the gate that keeps it from being true. */
export interface Route {
  template: string;
  truth: Truth;
  blockedBy?: Gate;
  previous?: Route;
}

const rank = (truth: Truth) => (truth === undefined ? 1 : truth ? 2 : 0);

function keepBest(routes: Map<string, Route>, key: string, route: Route | undefined): boolean {
  const known = routes.get(key);
  if (!route || (known && rank(known.truth) >= rank(route.truth))) return false;
  routes.set(key, route);
  return true;
}

class Walker {
  constructor(
    private readonly evaluation: Evaluation,
    private readonly ignoringRoles: boolean,
  ) {}

  /** The routes from the user to one of their assigned roles. The file may list it several times. */
  assignments(role: string): Route[] {
    const { site, subject } = this.evaluation;
    const user = this.#through(
      { template: templateOf(role), truth: true },
      () => `user ${subject.id}`,
      site.staff.get(subject.id)?.when,
    );
    return site
      .conditionsOfAssignment(subject.id, role)
      .map((when) => this.#enter(this.#through(user, () => `the assignment of ${role}`, when)));
  }

  /** A route improves at most twice, so this is linear in the size of the hierarchy. */
  walk(starts: Iterable<Route>, inheritance: Inheritance): Map<string, Route> {
    const best = new Map<string, Route>();
    const queue = [...starts].filter((start) => keepBest(best, start.template, start));
    for (const previous of queue) {
      for (const { role: template, when } of this.evaluation.site.roles.edgesFrom(
        previous.template,
        inheritance,
      )) {
        const owner = () => `${previous.template}’s inheritance of ${template}`;
        const next = this.#enter(this.#through({ ...previous, template, previous }, owner, when));
        if (keepBest(best, template, next)) queue.push(next);
      }
    }
    return best;
  }

  #enter(route: Route): Route {
    if (this.ignoringRoles) return route;
    return this.#through(
      route,
      () => `role ${route.template}`,
      this.evaluation.site.roles.entryOf(route.template)?.when,
    );
  }

  #through(route: Route, owner: () => string, when: Condition | undefined): Route {
    if (!when || route.truth === false) return route;
    const truth = this.evaluation.truthOf(when);
    return rank(truth) < rank(route.truth) ? { ...route, truth, blockedBy: { owner: owner(), when } } : route;
  }
}

/** The best route to each role that the subject could come to hold: by activation edges, and then by usage edges. */
export function routesOf(evaluation: Evaluation, { ignoringRoles = false } = {}): Map<string, Route> {
  const walker = new Walker(evaluation, ignoringRoles);
  const routes = new Map<string, Route>();
  for (const assigned of evaluation.subject.assigned) {
    const reached = walker.walk(walker.walk(walker.assignments(assigned), 'activation').values(), 'usage');
    for (const role of evaluation.site.roles.juniorsOf(assigned, 'either'))
      keepBest(routes, role, reached.get(templateOf(role)));
  }
  return routes;
}

/** The best route to each activated role, and through one to each of its juniors. */
export function activeRoutesOf(evaluation: Evaluation): Map<string, Route> {
  const { site, subject } = evaluation;
  const walker = new Walker(evaluation, false);
  const routes = new Map<string, Route>();
  for (const activated of subject.activated) {
    const starts = subject.assigned
      .filter((assigned) => site.roles.juniorsOf(assigned, 'activation').includes(activated))
      .flatMap(
        (assigned) =>
          walker.walk(walker.assignments(assigned), 'activation').get(templateOf(activated)) ?? [],
      );
    const reached = walker.walk(starts, 'usage');
    for (const role of site.roles.juniorsOf(activated)) keepBest(routes, role, reached.get(templateOf(role)));
  }
  return routes;
}

/** The templates along a route, from the assigned one on. */
export function templatesOn(route: Route): string[] {
  const templates = [];
  for (let step: Route | undefined = route; step; step = step.previous) templates.push(step.template);
  return templates.reverse();
}

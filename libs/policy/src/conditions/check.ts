import { checkCycles, type Path, type Problem } from '../problems.js';
import type { Site } from '../site/site.js';
import { thereIsNo } from '../suggest.js';
import { partsOf } from './logic.js';

/** Evaluation recurses through named conditions, so a chain of them must end well before the stack does. */
const MAX_NAMED = 24;

/** Every name in a condition must be one that the site has. */
export function* checkConditions(site: Site): Generator<Problem> {
  const known = {
    schedule: new Set(site.schedules.keys()),
    condition: new Set(site.conditions.keys()),
    place: new Set(Object.keys(site.document.places)),
    'type of place': new Set(site.places.types),
    'state of a place': new Set(site.placeStates.keys()),
    'state of a role': new Set(site.roleStates.keys()),
    relation: new Set([...site.staff.values()].flatMap(({ relations = {} }) => Object.keys(relations))),
  };
  function* check(noun: keyof typeof known, names: string | string[] = [], ...path: Path) {
    for (const name of [names].flat())
      if (!known[noun].has(name)) yield { path, message: thereIsNo(noun, name, known[noun]) };
  }

  for (const [clause, path] of site.clauses) {
    yield* check('schedule', clause.during, ...path, 'during');
    yield* check('place', clause.at, ...path, 'at');
    if (clause.is !== undefined && !known.condition.has(clause.is) && known.schedule.has(clause.is))
      yield {
        path: [...path, 'is'],
        message: `"${clause.is}" is a schedule; write { during: ${clause.is} }`,
      };
    else yield* check('condition', clause.is, ...path, 'is');
    yield* check('state of a place', clause.placeState, ...path, 'placeState');
    yield* check('state of a role', clause.roleState, ...path, 'roleState');
    yield* check('place', clause.visited?.place, ...path, 'visited', 'place');
    yield* check('place', clause.clearOf?.place, ...path, 'clearOf', 'place');
    yield* check('place', clause.clearOf?.orUntil, ...path, 'clearOf', 'orUntil');
    yield* check('place', clause.company?.in, ...path, 'company', 'in');
    yield* check('type of place', clause.company?.per, ...path, 'company', 'per');
    for (const [{ role, relation }, inner] of partsOf(clause.company?.who, [...path, 'company', 'who'])) {
      yield* check('relation', typeof relation === 'object' ? relation.is : relation, ...inner, 'relation');
      if (role !== undefined && !site.roles.isListable(role))
        yield { path: [...inner, 'role'], message: site.roles.whyMissing(role) };
    }
  }
  yield* checkChains(site);
}

function* checkChains({ conditions }: Site): Generator<Problem> {
  const uses = new Map(
    [...conditions].map(([id, condition]) => [id, [...partsOf(condition)].flatMap(([{ is }]) => is ?? [])]),
  );
  const cycles = [...checkCycles('conditions', [], [...uses])];
  yield* cycles;
  if (cycles.length > 0) return;
  let deep = new Set(uses.keys());
  for (let depth = 0; depth < MAX_NAMED; depth++) {
    const below = deep;
    deep = new Set([...below].filter((id) => uses.get(id)?.some((used) => below.has(used))));
  }
  for (const id of deep)
    yield { path: ['conditions', id], message: `goes through more than ${MAX_NAMED} named conditions` };
}

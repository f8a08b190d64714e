import { findCycle } from '../graph.js';
import { refuseIfAny, validate, type Path, type Problem } from '../problems.js';
import { partsOf } from './conditions.js';
import { siteDocument } from './document.js';
import { hasOpenRing } from './geometry.js';
import { parentsOf } from './places.js';
import { templateOf } from './roles.js';
import { isTimeZone, minutesOf } from './schedule.js';
import { describeConflict } from './separation.js';
import { Site } from './site.js';

/** Checks a site policy that is already JSON. Throws a `PolicyError` with each problem. */
export function compileSite(document: unknown): Site {
  const site = new Site(validate(siteDocument, document));
  // The second round follows references, so it needs them to be sound.
  refuseIfAny([...checkPlaces(site), ...checkSchedules(site), ...checkRoles(site)]);
  refuseIfAny([
    ...checkInheritance(site),
    ...checkSeparation(site),
    ...checkUsers(site),
    ...checkDevices(site),
    ...checkTravel(site),
  ]);
  return site;
}

const noPlace = (path: Path, place: string): Problem => ({ path, message: `there is no place "${place}"` });

function* checkCycles(section: string, key: string, edges: [string, string[]][]): Generator<Problem> {
  const cycle = findCycle(new Map(edges));
  if (cycle) yield { path: [section, cycle[0] ?? '', key], message: `forms a cycle: ${cycle.join(' > ')}` };
}

function* checkPlaces({ document, places }: Site): Generator<Problem> {
  const entries = Object.entries(document.places);
  for (const [id, place] of entries) {
    for (const parent of parentsOf(place))
      if (!places.has(parent)) yield noPlace(['places', id, 'within'], parent);
    if (place.geometry && hasOpenRing(place.geometry)) {
      yield { path: ['places', id, 'geometry'], message: 'each ring must end at the point where it starts' };
    }
    if (place.plan !== undefined) {
      yield { path: ['places', id, 'plan'], message: 'a floor plan can only be read from a policy file' };
    }
  }
  yield* checkCycles(
    'places',
    'within',
    entries.map(([id, place]) => [id, parentsOf(place)]),
  );
}

function* checkSchedules({ document: { timezone, schedules } }: Site): Generator<Problem> {
  if (timezone !== undefined && !isTimeZone(timezone)) {
    yield { path: ['timezone'], message: `"${timezone}" is not an IANA time zone such as Europe/London` };
  }
  if (timezone === undefined && Object.keys(schedules).length > 0) {
    yield { path: ['schedules'], message: 'need a "timezone" at the top of the file, such as Europe/London' };
  }
  for (const [id, { from = '00:00', to = '24:00' }] of Object.entries(schedules)) {
    if (minutesOf(from) === minutesOf(to)) {
      yield {
        path: ['schedules', id],
        message: 'starts and ends at the same time; leave both out for a whole day',
      };
    }
  }
}

function* checkRoles({ document, places, roles, schedules }: Site): Generator<Problem> {
  const entries = Object.entries(document.roles);
  for (const [id, role] of entries) {
    if (role.in !== undefined && !places.has(role.in)) yield noPlace(['roles', id, 'in'], role.in);
    if (role.per !== undefined && places.ofType(role.per).length === 0) {
      yield { path: ['roles', id, 'per'], message: `no place has the type "${role.per}"` };
    }
    for (const junior of role.inherits ?? []) {
      if (!roles.isListable(junior))
        yield { path: ['roles', id, 'inherits'], message: roles.whyMissing(junior) };
    }
    for (const [{ at, during }, path] of partsOf(role.when, ['roles', id, 'when'])) {
      if (at !== undefined && !places.has(at)) yield noPlace([...path, 'at'], at);
      if (during !== undefined && !schedules.has(during)) {
        yield { path: [...path, 'during'], message: `there is no schedule "${during}"` };
      }
    }
  }
  yield* checkCycles(
    'roles',
    'inherits',
    entries.map(([id, role]) => [id, role.inherits ?? []]),
  );
}

/** GEO-RBAC: a senior has more rights in a smaller area. */
function* checkInheritance({ document, roles }: Site): Generator<Problem> {
  for (const [id, { inherits = [] }] of Object.entries(document.roles)) {
    for (const junior of inherits) {
      const extents = roles.instancesOf(id).flatMap((instance) => roles.get(instance)?.extent ?? []);
      const stray = extents.find((extent) => roles.instancesCovering(junior, extent).length === 0);
      if (stray === undefined) continue;
      const message = `"${junior}" must apply wherever "${id}" does, but no extent of it covers "${stray}"`;
      yield { path: ['roles', id, 'inherits'], message };
    }
  }
}

function* checkSeparation({ document, roles }: Site): Generator<Problem> {
  for (const [index, { roles: listed, limit }] of document.separation.entries()) {
    const path = ['separation', index, 'roles'];
    for (const [position, entry] of listed.entries()) {
      if (!roles.isListable(entry)) yield { path, message: roles.whyMissing(entry) };
      else if (listed.indexOf(entry) < position) yield { path, message: `lists "${entry}" twice` };
      else if (entry !== templateOf(entry) && listed.includes(templateOf(entry))) {
        yield { path, message: `lists "${entry}" and its template, so that one role would count twice` };
      }
    }
    const countsInstances = listed.length === 1 && !listed.some((entry) => roles.get(entry));
    if (!countsInstances && limit > listed.length) {
      yield { path, message: `lists fewer roles than its limit of ${limit}, so the rule could never apply` };
    }
  }
}

function* checkUsers({ users, roles, separation }: Site): Generator<Problem> {
  for (const [id, assigned] of users) {
    const path = ['users', id, 'roles'];
    for (const [index, role] of assigned.entries()) {
      if (!roles.get(role)) yield { path: [...path, index], message: roles.whyMissing(role) };
    }
    for (const conflict of separation.conflicts('assignment', roles.withJuniors(assigned))) {
      yield { path, message: describeConflict(conflict) };
    }
  }
}

function* checkDevices({ document, places }: Site): Generator<Problem> {
  for (const [id, { at, point, kind, exit }] of Object.entries(document.devices)) {
    if (exit && kind !== 'nfc' && kind !== 'ble') {
      yield {
        path: ['devices', id, 'exit'],
        message: `a ${kind} never learns who is there, so it cannot report an exit`,
      };
    }
    const path = ['devices', id, 'point'];
    if (!places.has(at)) yield noPlace(['devices', id, 'at'], at);
    else if (point && places.levelsIn(at).size > 1) {
      yield { path, message: `"${at}" has several floors; name the floor that the point is on` };
    } else if (point && !places.locate(at, point)) {
      yield { path, message: `is not inside "${at}"; the order is [longitude, latitude]` };
    }
  }
}

function* checkTravel({ document, places }: Site): Generator<Problem> {
  for (const [index, { between }] of (document.travel?.times ?? []).entries()) {
    const path = ['travel', 'times', index, 'between'];
    for (const place of between) if (!places.has(place)) yield noPlace(path, place);
    if (places.overlaps(...between)) yield { path, message: 'must be two places that do not overlap' };
  }
}

import { Temporal } from 'temporal-polyfill';
import type { Path, Problem } from '../problems.js';
import { thereIsNo } from '../suggest.js';
import type { Timetable } from './document.js';
import { minutesOf } from './schedule.js';

function isTimeZone(zone: string): boolean {
  try {
    Temporal.Instant.fromEpochMilliseconds(0).toZonedDateTimeISO(zone);
    return /^[A-Za-z][\w+/-]*$/.test(zone);
  } catch {
    return false;
  }
}

function* checkZone(zone: string | undefined, path: Path): Generator<Problem> {
  if (zone !== undefined && !isTimeZone(zone))
    yield { path, message: `"${zone}" is not an IANA time zone such as Europe/London` };
}

export function* checkTimetable({ timezone, schedules = {} }: Timetable): Generator<Problem> {
  const entries = new Map(Object.entries(schedules));
  yield* checkZone(timezone, ['timezone']);
  if (timezone === undefined && [...entries.values()].some((entry) => entry.timezone === undefined)) {
    yield { path: ['schedules'], message: 'need a "timezone" at the top of the file, such as Europe/London' };
  }
  for (const [id, { from = '00:00', to = '24:00', except = [], timezone: own }] of entries) {
    yield* checkZone(own, ['schedules', id, 'timezone']);
    if (minutesOf(from) === minutesOf(to)) {
      const message = 'starts and ends at the same time; leave both out for a whole day';
      yield { path: ['schedules', id], message };
    }
    const path = ['schedules', id, 'except'];
    for (const name of except) {
      const other = entries.get(name);
      if (!other) yield { path, message: thereIsNo('schedule', name, entries.keys()) };
      else if (other.from ?? other.to ?? other.except) {
        const message = `"${name}" must be whole days, with no exceptions of its own; for hours, use "not" in a condition`;
        yield { path, message };
      }
    }
  }
}

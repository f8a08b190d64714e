import { Temporal } from 'temporal-polyfill';
import { remembered } from '../graph.js';
import { DAY_MS, isWeekly, selects } from './calendar.js';
import type { ScheduleEntry, Timetable } from './document.js';

/** A change that has not come within this long is taken never to come. A week has room for a clock change. */
const WEEKLY_HORIZON_MS = 9 * DAY_MS;
const CALENDAR_HORIZON_MS = 3660 * DAY_MS;
const DAYS_REMEMBERED = 4096;

export function minutesOf(time: string): number {
  const [hours = 0, minutes = 0] = time.split(':').map(Number);
  return hours * 60 + minutes;
}

/** Windows, `[from, to)` in local time. A window belongs to the day on which it starts. */
export class Schedule {
  /** How far ahead it is worth looking for a change. */
  readonly horizonMs: number;
  readonly #windows = new Map<number, number[]>();
  /** The last stretch in which nothing was found to change. */
  #steady = { from: 0, to: 0 };

  constructor(
    private readonly entry: ScheduleEntry,
    private readonly exceptions: readonly ScheduleEntry[],
    private readonly zone: string,
  ) {
    this.horizonMs = isWeekly(entry) ? WEEKLY_HORIZON_MS : CALENDAR_HORIZON_MS;
  }

  holds(time: number): boolean {
    const today = Math.floor(time / DAY_MS);
    for (let day = today - 2; day <= today + 1; day++) {
      const [from = 0, to = 0] = this.#windowOn(day);
      if (from <= time && time < to) return true;
    }
    return false;
  }

  /** The first instant after `time`, up to `limit`, at which it opens or closes. Infinity if there is none. */
  changeAfter(time: number, limit: number): number {
    const end = Math.min(limit, time + this.horizonMs);
    const start = this.#steady.from <= time ? Math.max(time, this.#steady.to) : time;
    const isOpen = this.holds(time);
    for (let day = Math.floor(start / DAY_MS) - 2; day <= end / DAY_MS + 1; day++) {
      const change = this.#windowOn(day).find((edge) => edge > start && this.holds(edge) !== isOpen);
      if (change === undefined) continue;
      this.#steady = { from: time, to: change - 1 };
      return change <= limit ? change : Infinity;
    }
    this.#steady = { from: time, to: Math.max(start, end) };
    return Infinity;
  }

  /** Its start and end, or nothing. */
  #windowOn(day: number): number[] {
    if (this.#windows.size > DAYS_REMEMBERED) this.#windows.clear();
    return remembered(this.#windows, day, () => {
      if (!selects(this.entry, day) || this.exceptions.some((other) => selects(other, day))) return [];
      const from = minutesOf(this.entry.from ?? '00:00');
      const to = minutesOf(this.entry.to ?? '24:00');
      const midnight = new Temporal.PlainDateTime(1970, 1, 1).add({ days: day });
      return [from, to > from ? to : to + 24 * 60].map(
        (minutes) => midnight.add({ minutes }).toZonedDateTime(this.zone).epochMilliseconds,
      );
    });
  }
}

export function schedulesOf({ timezone = 'UTC', schedules = {} }: Timetable): Map<string, Schedule> {
  const entries = new Map(Object.entries(schedules));
  return new Map(
    [...entries].map(([id, entry]) => {
      const exceptions = (entry.except ?? []).flatMap((other) => entries.get(other) ?? []);
      return [id, new Schedule(entry, exceptions, entry.timezone ?? timezone)];
    }),
  );
}

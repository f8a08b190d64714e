import { Temporal } from 'temporal-polyfill';
import { remembered } from '../graph.js';
import { DAYS, type ScheduleEntry } from './document.js';

const DAY_MS = 86_400_000;

/** Schedules repeat weekly, so a change that has not come in this many days never comes. */
const LOOK_AHEAD_DAYS = 9;

export function minutesOf(time: string): number {
  const [hours = 0, minutes = 0] = time.split(':').map(Number);
  return hours * 60 + minutes;
}

export function isTimeZone(zone: string): boolean {
  try {
    Temporal.Instant.fromEpochMilliseconds(0).toZonedDateTimeISO(zone);
    return /^[A-Za-z][\w+/-]*$/.test(zone);
  } catch {
    return false;
  }
}

/** Weekly windows, `[from, to)` in local time. A window belongs to the day on which it starts. */
export class Schedule {
  readonly #windowsByDay = new Map<number, [from: number, to: number][]>();

  constructor(
    private readonly entry: ScheduleEntry,
    private readonly zone: string,
  ) {}

  holds(time: number): boolean {
    return this.#windowsNear(time).some(([from, to]) => from <= time && time < to);
  }

  boundariesAfter(time: number): number[] {
    return this.#windowsNear(time)
      .flat()
      .filter((boundary) => boundary > time && boundary <= time + (LOOK_AHEAD_DAYS - 1) * DAY_MS);
  }

  #windowsNear(time: number): [number, number][] {
    if (this.#windowsByDay.size > 2 * LOOK_AHEAD_DAYS) this.#windowsByDay.clear();
    const day = Math.floor(time / DAY_MS);
    return remembered(this.#windowsByDay, day, () => {
      const today = Temporal.Instant.fromEpochMilliseconds(day * DAY_MS)
        .toZonedDateTimeISO(this.zone)
        .toPlainDate();
      const dates = Array.from({ length: LOOK_AHEAD_DAYS + 3 }, (_, index) => today.add({ days: index - 1 }));
      const { days = DAYS } = this.entry;
      const starting = dates.filter((date) => days.some((name) => DAYS.indexOf(name) + 1 === date.dayOfWeek));
      return starting.map((date) => this.#windowOn(date));
    });
  }

  #windowOn(date: Temporal.PlainDate): [number, number] {
    const from = minutesOf(this.entry.from ?? '00:00');
    const to = minutesOf(this.entry.to ?? '24:00');
    const at = (minutes: number) =>
      date.toPlainDateTime().add({ minutes }).toZonedDateTime(this.zone).epochMilliseconds;
    return [at(from), at(to > from ? to : to + 24 * 60)];
  }
}

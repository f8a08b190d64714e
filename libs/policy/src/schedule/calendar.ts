// Which days a schedule selects. A day is a local date, counted from 1970, so no time zone comes into it.
import { DAYS, MONTHS, type ScheduleEntry } from './document.js';

export const DAY_MS = 86_400_000;

const dayOf = (date: string) => Date.parse(date) / DAY_MS;

/** Whether `day` of a month or year of `length` days is in a listed run of `span` days. */
const isListed = (listed: (number | 'last')[] | undefined, span: number, day: number, length: number) =>
  listed?.some((entry) => (entry === 'last' ? day > length - span : entry === Math.ceil(day / span))) ?? true;

export function selects(entry: ScheduleEntry, day: number): boolean {
  const date = new Date(day * DAY_MS);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth()];
  const inMonth = [date.getUTCDate(), new Date(Date.UTC(year, month + 1, 0)).getUTCDate()] as const;
  const newYear = Date.UTC(year, 0) / DAY_MS;
  const inYear = [day - newYear + 1, Date.UTC(year + 1, 0) / DAY_MS - newYear] as const;
  return (
    (entry.days?.some((name) => (DAYS.indexOf(name) + 1) % 7 === date.getUTCDay()) ?? true) &&
    (entry.months?.some((name) => MONTHS.indexOf(name) === month) ?? true) &&
    (entry.dates?.some((range) => dayOf(range.slice(0, 10)) <= day && day <= dayOf(range.slice(-10))) ??
      true) &&
    isListed(entry.daysOfMonth, 1, ...inMonth) &&
    isListed(entry.weeksOfMonth, 7, ...inMonth) &&
    isListed(entry.daysOfYear, 1, ...inYear) &&
    isListed(entry.weeksOfYear, 7, ...inYear)
  );
}

export const isWeekly = (entry: ScheduleEntry): boolean =>
  Object.keys(entry).every((key) => ['days', 'from', 'to', 'timezone'].includes(key));

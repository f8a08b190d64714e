import { name } from '@nearproof/protocol';
import { z } from 'zod';
import { mapping } from '../fields.js';

export const DAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;
export const MONTHS = [
  'jan',
  'feb',
  'mar',
  'apr',
  'may',
  'jun',
  'jul',
  'aug',
  'sep',
  'oct',
  'nov',
  'dec',
] as const;

const TIME_RULE = 'must be a time of day such as "06:00"';
const DATE_RULE = 'must be a date such as 2027-12-25, or a range such as 2027-12-24/2028-01-02';

const time = (pattern: RegExp) => z.string(TIME_RULE).regex(pattern, TIME_RULE).optional();
const listOf = <Item extends z.ZodType>(item: Item) => z.array(item).min(1).optional();

function ordinals(most: number) {
  const rule = `must be a number from 1 to ${most}, or "last"`;
  return listOf(z.union([z.int(rule).min(1, rule).max(most, rule), z.literal('last')], rule));
}

const dates = z
  .string(DATE_RULE)
  .regex(/^\d{4}-\d\d-\d\d(\/\d{4}-\d\d-\d\d)?$/, { error: DATE_RULE, abort: true })
  .refine((range) => range.split('/').every((date) => z.iso.date().safeParse(date).success), {
    error: 'is not a day in the calendar',
    abort: true,
  })
  .refine((range) => range.slice(0, 10) <= range.slice(-10), 'ends before it starts');

/** A window starts on each day that passes every selector given. */
export const schedule = mapping({
  days: listOf(z.enum(DAYS)).describe('The days on which a window starts. Default: every day.'),
  dates: listOf(dates).describe('Dates, and ranges that include both ends.'),
  months: listOf(z.enum(MONTHS)),
  daysOfMonth: ordinals(31),
  weeksOfMonth: ordinals(5).describe('Week 1 is days 1 to 7. "last" is the final seven days.'),
  daysOfYear: ordinals(366),
  weeksOfYear: ordinals(53).describe('Week 1 is 1 to 7 January. These are not ISO weeks.'),
  except: listOf(name).describe('Schedules of whole days, such as holidays, on which no window starts.'),
  from: time(/^([01]?\d|2[0-3]):[0-5]\d$/),
  to: time(/^(([01]?\d|2[0-3]):[0-5]\d|24:00)$/),
  timezone: z.string().optional().describe('Default: that of the file.'),
});
export type ScheduleEntry = z.infer<typeof schedule>;

export interface Timetable {
  timezone?: string;
  schedules?: Record<string, ScheduleEntry>;
}

import fc from 'fast-check';
import { DAYS } from './document.js';
import { schedulesOf } from './schedule.js';

const HOUR = 3_600_000;
const scheduleOf = (entry, timezone = 'Europe/London') =>
  schedulesOf({ timezone, schedules: { it: entry, holidays: { dates: ['2027-12-25/2027-12-28'] } } }).get(
    'it',
  );
function stateAt(schedule, iso) {
  const time = Date.parse(iso);
  const change = schedule.changeAfter(time, Infinity);
  return [schedule.holds(time), change === Infinity ? null : new Date(change).toISOString().slice(0, 16)];
}

test.each([
  [
    'a night that starts before a holiday runs its course',
    { from: '22:00', to: '06:00', except: ['holidays'] },
    '2027-12-25T03:00Z',
    true,
    '2027-12-25T06:00',
  ],
  [
    'none starts on a holiday',
    { from: '22:00', to: '06:00', except: ['holidays'] },
    '2027-12-25T23:00Z',
    false,
    '2027-12-29T22:00',
  ],
  ['whole days run together', { except: ['holidays'] }, '2027-01-01T00:00Z', true, '2027-12-25T00:00'],
  [
    'its own zone wins',
    { from: '09:00', to: '17:00', timezone: 'Asia/Kathmandu' },
    '2027-01-01T03:15Z',
    true,
    '2027-01-01T11:15',
  ],
  [
    'a skipped time moves forward',
    { from: '01:30', to: '04:00' },
    '2027-03-28T00:00Z',
    false,
    '2027-03-28T01:30',
  ],
  [
    'a window that the gap swallows is not open',
    { from: '01:15', to: '02:00' },
    '2027-03-28T00:00Z',
    false,
    '2027-03-29T00:15',
  ],
  [
    'a repeated time means the first',
    { from: '00:00', to: '01:30' },
    '2027-10-31T00:00Z',
    true,
    '2027-10-31T00:30',
  ],
  [
    'a leap day is found',
    { months: ['feb'], daysOfMonth: [29] },
    '2028-03-01T00:00Z',
    false,
    '2032-02-29T00:00',
  ],
  ['a date that has passed never comes', { dates: ['2020-01-01'] }, '2027-01-01T00:00Z', false, null],
])('%s', (_name, entry, time, ...expected) => expect(stateAt(scheduleOf(entry), time)).toEqual(expected));

test('the next change is the one that stepping through the clock finds, in whatever order it is asked', () => {
  const hour = fc.nat(23).map((n) => `${n}:00`);
  const entry = fc
    .record({ days: fc.subarray([...DAYS], { minLength: 1 }), from: hour, to: hour })
    .filter(({ from, to }) => from !== to);
  const zone = fc.constantFrom(
    'Europe/London',
    'America/Santiago',
    'Pacific/Kiritimati',
    'Pacific/Pago_Pago',
  );
  const property = fc.property(
    entry,
    zone,
    fc.array(fc.tuple(fc.nat(400), fc.nat(200)), { minLength: 4, maxLength: 4 }),
    (written, timezone, asks) => {
      const schedule = scheduleOf(written, timezone);
      for (const [offset, reach] of asks) {
        const time = Date.parse('2027-03-22T00:00Z') + offset * HOUR;
        const steps = Array.from({ length: reach }, (_, n) => time + (n + 1) * HOUR);
        expect(schedule.changeAfter(time, time + reach * HOUR)).toBe(
          steps.find((then) => schedule.holds(then) !== schedule.holds(time)) ?? Infinity,
        );
      }
    },
  );
  fc.assert(property, { seed: 2010, numRuns: 150 });
});

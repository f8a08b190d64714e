import { differences } from './differences.js';

test.each([
  [{ roles: { a: { in: 'x' } } }, { roles: { b: { in: 'x' } } }, ['- role a', '+ role b']],
  [
    { roles: { a: { in: 'x', inherits: ['b'] } } },
    { roles: { a: { in: 'y', when: { during: 'day' } } } },
    ['~ role a: in x -> y; inherits [b] -> (none); when (none) -> { during: day }'],
  ],
  [
    { resources: { r: { maxSession: '5m', allow: { read: ['a'] } } } },
    { resources: { r: { maxSession: '1h', allow: { read: ['a', 'b@c'] } } } },
    ['~ resource r: maxSession 5m -> 1h; allow.read [a] -> [a, b@c]'],
  ],
  [{ timezone: 'UTC' }, { timezone: 'Europe/London' }, ['~ setting timezone: UTC -> Europe/London']],
  [
    {},
    { timezone: 'UTC', conditions: { constructor: {} } },
    ['+ setting timezone: UTC', '+ condition constructor'],
  ],
  [{ travel: { maxSpeed: 1 } }, { travel: { maxSpeed: 2 } }, ['~ setting travel: maxSpeed 1 -> 2']],
  [
    { separation: [{ roles: ['a', 'b'] }, { roles: ['c'] }] },
    { separation: [{ roles: ['c'] }, { roles: ['a', 'd'] }] },
    ['- separation { roles: [a, b] }', '+ separation { roles: [a, d] }'],
  ],
  [
    { places: { p: { geometry: { coordinates: Array(99).fill(1) } } } },
    { places: { p: { geometry: { coordinates: Array(99).fill(2) } } } },
    ['~ place p: geometry.coordinates changed'],
  ],
  [{ users: { u: { grade: 5 } } }, { users: { u: { grade: '5' } } }, ['~ person u: grade 5 -> "5"']],
  [{ roles: { a: { x: 1, y: 2 }, b: {} } }, { roles: { b: {}, a: { y: 2, x: 1 } } }, []],
])('the differences are told by entry and key (%#)', (before, after, lines) =>
  expect(differences(before, after)).toEqual(lines),
);

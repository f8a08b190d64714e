import fc from 'fast-check';
import { compileResources, compileSite, decide } from '../index.js';

const ring = ([x1, y1, x2, y2]) => [
  [x1, y1],
  [x2, y1],
  [x2, y2],
  [x1, y2],
  [x1, y1],
];
const drawn = (box, more = {}, ...holes) => ({
  type: 'room',
  geometry: { type: 'Polygon', coordinates: [box, ...holes].map(ring) },
  ...more,
});
const placesOf = (places) => compileSite({ version: 1, places }).places;

describe('relations', () => {
  const places = placesOf({
    site: drawn([0, 0, 20, 20]),
    hall: drawn([0, 0, 10, 10], { levels: [0] }, [4, 4, 6, 6]),
    twin: drawn([0, 0, 10, 10], { levels: [0] }, [4, 4, 6, 6]),
    desk: drawn([1, 1, 2, 2], { levels: [0] }),
    shaft: drawn([4.5, 4.5, 5.5, 5.5], { levels: [0] }),
    porch: drawn([10, 0, 12, 2], { levels: [0] }),
    bay: drawn([9, 8, 12, 9], { levels: [0] }),
    sloppy: drawn([8, 3, 10.0005, 4], { levels: [0] }),
    loft: drawn([1, 1, 2, 2], { levels: [1] }),
    stair: drawn([7, 1, 8, 2], { levels: [0, 1] }),
    'upper-floor': drawn([0, 0, 15, 15], { within: 'site' }),
    corner: { type: 'zone', intersection: ['hall', 'bay'] },
  });
  test.each([
    ['desk', 'hall', 'in'],
    ['site', 'desk', 'contains'],
    ['hall', 'twin', 'equal'],
    ['shaft', 'hall', 'disjoint'],
    ['porch', 'hall', 'touch'],
    ['bay', 'hall', 'overlap'],
    ['sloppy', 'hall', 'in'],
    ['loft', 'hall', 'disjoint'],
    ['stair', 'hall', 'overlap'],
    ['desk', 'upper-floor', 'overlap'],
    ['corner', 'bay', 'in'],
    ['corner', 'porch', 'disjoint'],
  ])('%s to %s is %s', (one, other, relation) => expect(places.relation(one, other)).toBe(relation));
});

test('a room drawn over one of another building may be in it, but is not taken to be', () => {
  const places = placesOf({
    north: { type: 'building' },
    south: { type: 'building' },
    hall: drawn([0, 0, 9, 9], { levels: [0], within: 'north' }),
    cupboard: drawn([1, 1, 2, 2], { levels: [0], within: 'south' }),
  });
  expect(places.relation('cupboard', 'hall')).toBe('overlap');
});

test('no place is said to cover or to miss another unless it does, cell by cell', () => {
  const span = fc.tuple(fc.nat(4), fc.integer({ min: 1, max: 4 }));
  const boxes = fc.array(
    fc.tuple(span, span).map(([[x, width], [y, height]]) => [x, y, x + width, y + height]),
    { minLength: 5, maxLength: 5 },
  );
  const sets = fc.array(
    fc.tuple(fc.constantFrom('union', 'intersection', 'difference'), fc.nat(), fc.nat()),
    { minLength: 3, maxLength: 3 },
  );
  const found = { covers: 0, misses: 0 };
  const property = fc.property(boxes, sets, (rooms, composites) => {
    const entries = rooms.map((box) => drawn(box));
    const holds = rooms.map(
      ([x1, y1, x2, y2]) =>
        (x, y) =>
          x >= x1 && x < x2 && y >= y1 && y < y2,
    );
    for (const [operator, ...picks] of composites) {
      const operands = picks.map((pick) => pick % entries.length);
      const [a, b] = operands.map((index) => holds[index]);
      entries.push({ type: 'zone', [operator]: operands.map((index) => `p${index}`) });
      holds.push(
        (x, y) =>
          ({ union: a(x, y) || b(x, y), intersection: a(x, y) && b(x, y), difference: a(x, y) && !b(x, y) })[
            operator
          ],
      );
    }
    const places = placesOf(Object.fromEntries(entries.map((entry, index) => [`p${index}`, entry])));
    const cells = holds.map((has) => [...Array(64).keys()].filter((cell) => has(cell % 8, cell >> 3)));
    for (const [a, outer] of cells.entries()) {
      for (const [b, inner] of cells.entries()) {
        const shared = inner.filter((cell) => outer.includes(cell)).length;
        const [covers, overlaps] = [places.covers(`p${a}`, `p${b}`), places.overlaps(`p${a}`, `p${b}`)];
        expect([covers && shared < inner.length, !overlaps && shared > 0]).toEqual([false, false]);
        // Between drawn places the answers are exact.
        const isInside = shared === inner.length && (a === b || outer.length > shared);
        if (a < 5 && b < 5) expect([covers, overlaps]).toEqual([isInside, shared > 0]);
        else if (a !== b)
          [found.covers, found.misses] = [found.covers + Number(covers), found.misses + Number(!overlaps)];
      }
    }
  });
  fc.assert(property, { seed: 2010, numRuns: 100 });
  expect(Math.min(found.covers, found.misses)).toBeGreaterThan(300);
});

describe.each([
  ['has no level', drawn([2, 2, 6, 6], { within: 'hq' })],
  ['is listed under something else', drawn([2, 2, 6, 6], { within: 'zones', levels: [0] })],
])('a zone that %s', (_name, zone) => {
  const site = compileSite({
    version: 1,
    places: {
      hq: { type: 'building' },
      zones: { type: 'list' },
      floor: drawn([0, 0, 9, 9], { within: 'hq', levels: [0] }),
      room: drawn([0, 0, 4, 4], { within: 'floor' }),
      far: drawn([7, 7, 9, 9], { within: 'floor' }),
      zone,
      rest: { type: 'zone', difference: ['floor', 'zone'] },
    },
    roles: {
      outside: { in: 'hq', when: { not: { at: 'zone' } } },
      rest: { in: 'rest' },
      clear: { in: 'hq', when: { clearOf: { place: 'zone', for: '1h' } } },
      unseen: { in: 'hq', when: { not: { visited: { place: 'zone', within: '1h' } } } },
    },
    users: { u: { roles: ['outside', 'rest', 'clear', 'unseen'] } },
    devices: {
      inside: { at: 'floor', point: [3, 3], kind: 'nfc' },
      beside: { at: 'floor', point: [1, 1], kind: 'nfc' },
    },
  });
  const roles = site.users.get('u');
  const resources = compileResources({
    version: 1,
    resources: { it: { allow: Object.fromEntries(roles.map((role) => [role, [role]])) } },
  });

  test.each([
    ['room#inside', false],
    ['room', false],
    ['room#beside', true],
    ['far', true],
  ])('is surely avoided at %s: %s', (place, allow) => {
    const ask = (role) =>
      decide({ site, resources }, { user: 'u', roles: [role], place, time: 0, resource: 'it', action: role })
        .allow;
    expect(roles.map(ask)).toEqual(roles.map(() => allow));
  });
});

import fc from 'fast-check';
import { compileResources, compileSite, decide } from './index.js';

// Two hospitals with departments and a hierarchy of medical roles, as in the GEO-RBAC paper.
const HOSPITALS = {
  version: 1,
  places: {
    north: { type: 'hospital' },
    south: { type: 'hospital' },
    street: { type: 'outside' },
    canteen: { type: 'hall', within: 'north' },
    infants: { type: 'department', within: 'north' },
    surgery: { type: 'department', within: 'north' },
    clinic: { type: 'department', within: 'south' },
    nursery: { type: 'room', within: 'infants' },
  },
  roles: {
    personnel: { per: 'hospital' },
    manager: { per: 'hospital', inherits: ['personnel'] },
    doctor: { per: 'hospital', inherits: ['personnel'] },
    paediatrician: { per: 'department', inherits: ['doctor'] },
    nurse: { per: 'department', inherits: ['personnel'] },
    patient: { per: 'hospital' },
  },
};
const ALLOW = {
  find: ['personnel'],
  count: ['manager'],
  read: ['doctor', 'nurse'],
  update: ['paediatrician'],
  map: ['patient'],
  sign: ['doctor@north'],
};

function ask(
  site,
  roles,
  place,
  action,
  { allow = ALLOW, time = '2027-01-01T00:00Z', assigned = roles } = {},
) {
  const policies = {
    site: compileSite({ ...site, users: { 'user-1': { roles: assigned } } }),
    resources: compileResources({ version: 1, resources: { things: { allow } } }),
  };
  return decide(policies, {
    user: 'user-1',
    roles,
    place,
    time: Date.parse(time),
    resource: 'things',
    action,
  });
}
const allowed = (site, roles, place, options = {}) =>
  Object.keys(options.allow ?? ALLOW).filter((action) => ask(site, roles, place, action, options).allow);

describe('extents and inheritance', () => {
  test.each([
    ['paediatrician@infants', 'nursery', ['find', 'read', 'update', 'sign']],
    ['paediatrician@infants', 'canteen', ['find', 'read', 'sign']],
    ['paediatrician@infants', 'north', ['find', 'read', 'sign']],
    ['paediatrician@infants', 'street', []],
    ['paediatrician@infants', 'clinic', []],
    ['paediatrician@clinic', 'clinic', ['find', 'read', 'update']],
    ['nurse@surgery', 'infants', ['find']],
  ])('%s at %s may %j', (role, place, actions) => expect(allowed(HOSPITALS, [role], place)).toEqual(actions));

  test('a junior may be activated alone, and a senior of an assigned role may not', () => {
    expect(allowed(HOSPITALS, ['doctor@north'], 'nursery', { assigned: ['paediatrician@infants'] })).toEqual([
      'find',
      'read',
      'sign',
    ]);
    expect(
      ask(HOSPITALS, ['paediatrician@infants'], 'nursery', 'find', { assigned: ['doctor@north'] }).reason,
    ).toBe('role_not_assigned');
  });

  test('nested instances of one template are junior and senior, and a place may lie within several', () => {
    const places = { a: { type: 'zone' }, b: { type: 'zone' }, both: { type: 'zone', within: ['a', 'b'] } };
    const site = { version: 1, places, roles: { warden: { per: 'zone' } } };
    expect(
      allowed(site, ['warden@both'], 'b', {
        allow: { a: ['warden@a'], b: ['warden@b'], both: ['warden@both'] },
      }),
    ).toEqual(['b']);
  });

  test('a chain of any depth is followed', () => {
    const roles = Object.fromEntries(
      Array.from({ length: 20_000 }, (_, n) => [
        `r${n}`,
        { in: 'here', inherits: n ? [`r${n - 1}`] : [] },
      ]).reverse(),
    );
    expect(
      ask({ version: 1, places: { here: { type: 'room' } }, roles }, ['r19999'], 'here', 'go', {
        allow: { go: ['r0'] },
      }).role,
    ).toBe('r0');
  });

  test.each([
    [{ place: 'canteen' }, 'outside_extent', 'applies in infants, and canteen is not inside that'],
    [{ action: 'count' }, 'not_permitted', 'the action is for manager'],
    [{ action: 'constructor' }, 'unknown_action', 'there is no action'],
    [{ roles: ['paediatrician@north'] }, 'unknown_role', 'not a place of type department'],
  ])(
    'a denial has its reason: %j',
    ({ roles = ['paediatrician@infants'], place = 'nursery', action = 'update' }, reason, failed) => {
      expect(ask(HOSPITALS, roles, place, action, { assigned: ['paediatrician@infants'] })).toEqual({
        allow: false,
        reason,
        failed: expect.stringContaining(failed),
        validUntil: null,
      });
    },
  );
});

describe('separation of duty', () => {
  const under = (rule) => ({ ...HOSPITALS, separation: [rule] });

  test.each([
    [['doctor@north', 'doctor@south'], ['doctor@north'], true],
    [['doctor@north', 'doctor@south'], ['doctor@north', 'doctor@south'], false],
    [['doctor@north', 'doctor@south'], ['paediatrician@infants', 'doctor@south'], false],
    [['doctor@north', 'doctor@south'], ['paediatrician@infants', 'paediatrician@clinic'], false],
    [['doctor@north', 'doctor@south'], ['paediatrician@infants', 'paediatrician@surgery'], true],
    [['doctor'], ['doctor@north', 'doctor@south'], false],
    [['doctor'], ['doctor@north', 'patient@south'], true],
    [['doctor', 'patient'], ['doctor@north', 'doctor@south'], true],
  ])('at assignment, under %j, holding %j is legal: %s', (roles, held, legal) => {
    const assign = expect(() => ask(under({ roles, phase: 'assignment' }), held, 'north', 'find'));
    (legal ? assign.not : assign).toThrow('may not be held together');
  });

  const both = ['paediatrician@infants', 'patient@north'];
  test.each([
    [{}, ['map']],
    [{ onConflict: 'refuse' }, ['find', 'read', 'update', 'sign']],
    [{ phase: 'enabling' }, ['find']],
    [{ roles: ['doctor', 'patient', 'manager'], limit: 3 }, ['find', 'read', 'update', 'map', 'sign']],
  ])('a doctor’s senior who then activates patient, under %j, may %j', (terms, actions) => {
    expect(allowed(under({ roles: ['doctor', 'patient'], ...terms }), both, 'nursery')).toEqual(actions);
  });

  test('the role that lost gives role_conflict', () => {
    expect(ask(under({ roles: ['doctor', 'patient'] }), both, 'nursery', 'read').reason).toBe(
      'role_conflict',
    );
  });

  test('an enabling rule leaves roles alone where their extents do not meet', () => {
    expect(
      allowed(
        under({ roles: ['nurse', 'patient'], phase: 'enabling' }),
        ['nurse@surgery', 'patient@north'],
        'canteen',
      ),
    ).toEqual(['find', 'map']);
  });
});

describe('conditions', () => {
  const schedules = {
    'friday-night': { days: ['fri'], from: '22:00', to: '06:00' },
    'saturday-night': { days: ['sat'], from: '22:00', to: '06:00' },
    saturday: { days: ['sat'] },
    always: {},
  };
  const porter = (when, time, place = 'canteen', timezone = 'Europe/London') => {
    const site = { ...HOSPITALS, timezone, schedules, roles: { porter: { in: 'north', when } } };
    const { allow, validUntil } = ask(site, ['porter'], place, 'go', { allow: { go: ['porter'] }, time });
    return [allow, validUntil && new Date(validUntil).toISOString().slice(5, 16)];
  };

  test.each([
    ['friday-night', '2027-01-08T21:59:59.999Z', false, '01-08T22:00'],
    ['friday-night', '2027-01-08T22:00Z', true, '01-09T06:00'],
    ['friday-night', '2027-01-09T05:59Z', true, '01-09T06:00'],
    ['friday-night', '2027-01-09T06:00Z', false, '01-15T22:00'],
    ['friday-night', '2027-01-08T03:00Z', false, '01-08T22:00'],
    ['friday-night', '2027-07-09T21:00Z', true, '07-10T05:00'],
    ['saturday-night', '2027-03-27T22:00Z', true, '03-28T05:00'],
    ['saturday-night', '2027-10-30T21:00Z', true, '10-31T06:00'],
    ['always', '2027-01-08T12:00Z', true, null],
  ])('during %s at %s: %s until %s', (during, time, ...expected) =>
    expect(porter({ during }, time)).toEqual(expected),
  );

  test('windows follow the site’s zone, on either side of the date line', () => {
    expect(porter({ during: 'saturday' }, '2027-01-08T10:00Z', 'canteen', 'Pacific/Kiritimati')).toEqual([
      true,
      '01-09T10:00',
    ]);
    expect(porter({ during: 'friday-night' }, '2027-01-09T16:00Z', 'canteen', 'Pacific/Pago_Pago')).toEqual([
      true,
      '01-09T17:00',
    ]);
  });

  test('a boundary that changes nothing is passed over', () => {
    expect(
      porter({ any: [{ during: 'friday-night' }, { during: 'saturday' }] }, '2027-01-08T23:00Z'),
    ).toEqual([true, '01-10T00:00']);
  });

  test.each([
    [{ at: 'infants' }, { nursery: true, canteen: false, north: false }],
    [{ not: { at: 'nursery' } }, { nursery: false, canteen: true, infants: false }],
    [{ any: [{ at: 'nursery' }, { at: 'infants' }] }, { infants: true, north: false }],
    [{ not: { all: [{ at: 'nursery' }, { at: 'surgery' }] } }, { infants: true, north: false }],
  ])('a place too wide to tell never satisfies %j', (when, expected) => {
    for (const [place, allow] of Object.entries(expected))
      expect([place, porter(when, undefined, place)[0]]).toEqual([place, allow]);
  });
});

test('the indexed decision agrees with a search of every instance, on random policies', () => {
  const world = fc.record({
    parents: fc.array(fc.array(fc.nat(), { minLength: 1, maxLength: 2 }), { minLength: 8, maxLength: 8 }),
    inherits: fc.array(fc.subarray([0, 1, 2]), { minLength: 4, maxLength: 4 }),
    picks: fc.array(fc.nat(), { minLength: 3, maxLength: 3 }),
  });
  let allows = 0;
  const property = fc.property(world, ({ parents, inherits, picks }) => {
    // Four tiers of two places, each within one or both of the tier above. Template n applies per tier n.
    const within = parents.map((choices, n) =>
      n < 2 ? [] : choices.map((choice) => n - (n % 2) - 2 + (choice % 2)),
    );
    const juniors = inherits.map((candidates, n) => candidates.filter((junior) => junior < n));
    const site = {
      version: 1,
      places: Object.fromEntries(
        within.map((outer, n) => [`p${n}`, { type: `t${n >> 1}`, within: outer.map((p) => `p${p}`) }]),
      ),
      roles: Object.fromEntries(
        juniors.map((list, n) => [`r${n}`, { per: `t${n}`, inherits: list.map((r) => `r${r}`) }]),
      ),
    };
    const reaches = (edges, from, to) => from === to || edges[from].some((next) => reaches(edges, next, to));
    const [held, needed, at] = picks.map((pick) => pick % 8);
    const expected =
      reaches(juniors, held >> 1, needed >> 1) &&
      reaches(within, held, needed) &&
      reaches(within, at, needed);
    const roleAt = (place) => `r${place >> 1}@p${place}`;
    expect(ask(site, [roleAt(held)], `p${at}`, 'go', { allow: { go: [roleAt(needed)] } }).allow).toBe(
      expected,
    );
    allows += Number(expected);
  });
  fc.assert(property, { seed: 2010, numRuns: 500 });
  expect(allows).toBeGreaterThan(25);
});

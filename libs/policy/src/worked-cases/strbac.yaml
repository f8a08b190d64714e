# Kumar and Newman, "STRBAC". Its ranges include their last second; a window here ends just before "to".
- site:
    places:
      world: { type: all }
      l1: &room { type: room, within: world }
      l2: *room
      l3: *room
      l4: *room
      office: *room
      floor: *room
      lab: { type: room, within: floor }
      desk: { type: room, within: floor }
      three: { type: set, union: [l1, l2, l3] }
      open-plan: { type: set, difference: [floor, lab] }
    conditions: { in-three: { at: three }, in-office: { at: office }, in-open-plan: { at: open-plan } }
    roles: { chief: { in: world }, clerk: { in: world } }
    users: { u1: { roles: [chief, clerk] } }
  schedules:
    february: { dates: [2006-02-04/2006-02-15], from: '09:00', to: '17:00' }
    alternate: { days: [mon, wed, fri] }
    working: { days: [mon, tue, wed, thu, fri] }
    some: { daysOfMonth: [2, 14, 15, 16] }
    third-thursday: { months: [nov], weeksOfMonth: [3], days: [thu] }
    office-hours: { days: [mon, tue, wed, thu, fri], from: '09:00', to: '17:00' }
    last-week: { weeksOfMonth: [last] }
    thirty-first: { daysOfMonth: [31] }
    year-end: { daysOfYear: [last] }
    second-week: { weeksOfYear: [2] }
  allow:
    s1: [chief]
    s2: [{ role: chief, when: { all: [{ is: in-three }, { during: february }] } }]
    s7: [{ role: chief, when: { all: [{ is: in-office }, { during: office-hours }] } }]
    s9: [{ role: chief, when: { is: in-open-plan } }]
    not-s9: [{ role: chief, when: { not: { is: in-open-plan } } }]
    s3: [{ role: chief, when: { during: alternate } }]
    s4: [{ role: chief, when: { during: working } }]
    s5: [{ role: chief, when: { during: some } }]
    s6: [{ role: chief, when: { during: third-thursday } }]
    s8: [{ role: chief, when: { during: last-week } }]
    d31: [{ role: chief, when: { during: thirty-first } }]
    end: [{ role: chief, when: { during: year-end } }]
    week: [{ role: chief, when: { during: second-week } }]
  defaults: { user: u1, role: chief, at: l1, time: 2006-02-06T10:00Z }
  cases:
    - { name: S1, action: s1, validUntil: null, expect: allow }
    - { name: S2 first, action: s2, time: 2006-02-04T09:00Z, expect: allow }
    - {
        name: S2 last,
        action: s2,
        at: l3,
        time: 2006-02-15T16:59:59Z,
        validUntil: 2006-02-15T17:00Z,
        expect: allow,
      }
    - { name: S2 early, action: s2, at: l2, time: 2006-02-10T08:59:59Z, expect: condition_not_met }
    - { name: S2 late, action: s2, at: l2, time: 2006-02-10T17:00:01Z, expect: condition_not_met }
    - { name: S2 after, action: s2, time: 2006-02-16T12:00Z, validUntil: null, expect: condition_not_met }
    - { name: S2 elsewhere, action: s2, at: l4, expect: condition_not_met }
    - { name: S3 2006-02-06, action: s3, time: 2006-02-06T12:00Z, expect: allow }
    - { name: S3 2006-02-08, action: s3, time: 2006-02-08T12:00Z, expect: allow }
    - { name: S3 2006-02-10, action: s3, time: 2006-02-10T12:00Z, expect: allow }
    - { name: S3 2006-02-05, action: s3, time: 2006-02-05T12:00Z, expect: condition_not_met }
    - { name: S3 2006-02-07, action: s3, time: 2006-02-07T12:00Z, expect: condition_not_met }
    - { name: S3 2006-02-11, action: s3, time: 2006-02-11T12:00Z, expect: condition_not_met }
    - { name: S4 2006-02-06, action: s4, time: 2006-02-06T12:00Z, expect: allow }
    - { name: S4 2006-02-10, action: s4, time: 2006-02-10T12:00Z, expect: allow }
    - { name: S4 2006-02-04, action: s4, time: 2006-02-04T12:00Z, expect: condition_not_met }
    - { name: S4 2006-02-05, action: s4, time: 2006-02-05T12:00Z, expect: condition_not_met }
    - { name: S5 2006-03-02, action: s5, time: 2006-03-02T12:00Z, expect: allow }
    - { name: S5 2006-03-14, action: s5, time: 2006-03-14T12:00Z, expect: allow }
    - { name: S5 2006-03-16, action: s5, time: 2006-03-16T12:00Z, expect: allow }
    - { name: S5 2006-03-01, action: s5, time: 2006-03-01T12:00Z, expect: condition_not_met }
    - { name: S5 2006-03-03, action: s5, time: 2006-03-03T12:00Z, expect: condition_not_met }
    - { name: S5 2006-03-13, action: s5, time: 2006-03-13T12:00Z, expect: condition_not_met }
    - { name: S5 2006-03-17, action: s5, time: 2006-03-17T12:00Z, expect: condition_not_met }
    - { name: S6 2006-11-16, action: s6, time: 2006-11-16T12:00Z, expect: allow }
    - { name: S6 2024-11-21, action: s6, time: 2024-11-21T12:00Z, expect: allow }
    - { name: S6 2006-11-09, action: s6, time: 2006-11-09T12:00Z, expect: condition_not_met }
    - { name: S6 2006-11-23, action: s6, time: 2006-11-23T12:00Z, expect: condition_not_met }
    - { name: S6 2006-10-19, action: s6, time: 2006-10-19T12:00Z, expect: condition_not_met }
    - { name: S6 2024-11-14, action: s6, time: 2024-11-14T12:00Z, expect: condition_not_met }
    - { name: S6 next, action: s6, validUntil: 2006-11-16T00:00Z, expect: condition_not_met }
    - { name: S7 office, action: s7, at: office, expect: allow }
    - { name: S7 lobby, action: s7, expect: condition_not_met }
    - { name: S7 evening, action: s7, at: office, time: 2006-02-06T20:00Z, expect: condition_not_met }
    - { name: S7 weekend, action: s7, at: office, time: 2006-02-04T10:00Z, expect: condition_not_met }
    - { name: S7 no entry, action: s7, at: office, role: clerk, expect: not_permitted }
    - { name: S8 2006-02-22, action: s8, time: 2006-02-22T12:00Z, expect: allow }
    - { name: S8 2006-02-28, action: s8, time: 2006-02-28T12:00Z, expect: allow }
    - { name: S8 2008-02-23, action: s8, time: 2008-02-23T12:00Z, expect: allow }
    - { name: S8 2006-02-21, action: s8, time: 2006-02-21T12:00Z, expect: condition_not_met }
    - { name: S8 2008-02-22, action: s8, time: 2008-02-22T12:00Z, expect: condition_not_met }
    - { name: S9 lab, action: s9, at: lab, expect: condition_not_met }
    - { name: S9 desk, action: s9, at: desk, expect: allow }
    - { name: S9 off the floor, action: s9, expect: condition_not_met }
    - { name: S9 too wide, action: s9, at: floor, expect: condition_not_met }
    - { name: S9 too wide under not, action: not-s9, at: floor, expect: condition_not_met }
    - { name: S9 under not, action: not-s9, at: lab, expect: allow }
    - {
        name: day 31 skips a short month,
        action: d31,
        validUntil: 2006-03-31T00:00Z,
        expect: condition_not_met,
      }
    - { name: last day 2008-12-31, action: end, time: 2008-12-31T12:00Z, expect: allow }
    - { name: last day 2008-12-30, action: end, time: 2008-12-30T12:00Z, expect: condition_not_met }
    - { name: week 2 2006-01-08, action: week, time: 2006-01-08T12:00Z, expect: allow }
    - { name: week 2 2006-01-14, action: week, time: 2006-01-14T12:00Z, expect: allow }
    - { name: week 2 2006-01-07, action: week, time: 2006-01-07T12:00Z, expect: condition_not_met }
    - { name: week 2 2006-01-15, action: week, time: 2006-01-15T12:00Z, expect: condition_not_met }

- {
    name: an eighth weekday,
    site: { places: {}, schedules: { s: { days: [8] } } },
    refused: schedules.s.days.0,
  }
- {
    name: an impossible date,
    site: { places: {}, schedules: { s: { dates: [2005-06-31] } } },
    refused: not a day in the calendar,
  }
- name: places made from each other
  site: { places: { a: { type: t }, b: { type: t, union: [a, c] }, c: { type: t, difference: [b, a] } } }
  refused: forms a cycle

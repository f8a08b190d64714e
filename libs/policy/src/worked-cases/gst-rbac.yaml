# Samuel, Ghafoor and Bertino, "GST-RBAC".
- site: &site
    places:
      floor: { type: floor }
      or: &room { type: room, within: floor }
      sp: *room
      ns: *room
      rr1: *room
      rr2: *room
      cl1: *room
      pl: *room
      recess: { type: room, within: rr1 }
      cot: { type: room, within: recess }
      c1: { type: set, union: [or, sp] }
      c2: { type: set, union: [ns, rr1, rr2] }
      c3: { type: set, union: [sp, rr1, rr2, cl1] }
      c4: { type: set, union: [or, ns, pl] }
    schedules: { day: { from: '09:00', to: '21:00' }, night: { from: '21:00', to: '09:00' } }
    roles: &roles
      day-surgeon: { in: c1, when: { during: day } }
      night-surgeon: { in: c1, when: { during: night } }
      senior-nurse: { in: c2, inherits: [{ role: night-nurse, for: usage, when: { at: ns } }] }
      night-nurse: { in: c2, when: { during: night } }
      technician: { in: c4, when: { during: day } }
      surgery-lab: { in: c3 }
      radiologist: { in: floor }
      gp: { in: floor }
    separation: [{ roles: [radiologist, gp], phase: enabling, at: cl1 }]
    users:
      u1:
        {
          roles:
            [
              day-surgeon,
              night-surgeon,
              senior-nurse,
              surgery-lab,
              radiologist,
              gp,
              { role: technician, when: { at: pl } },
            ],
        }
  allow:
    {
      day: [day-surgeon],
      night: [night-surgeon],
      senior: [senior-nurse],
      nurse: [night-nurse],
      test: [technician],
      lab: [surgery-lab],
      scan: [radiologist],
    }
  defaults: { user: u1, time: 2007-03-06T12:00Z }
  cases:
    - { name: T1 theatre, role: day-surgeon, action: day, at: or, expect: allow }
    - { name: T1 prep, role: day-surgeon, action: day, at: sp, expect: allow }
    - {
        name: T1 night,
        role: day-surgeon,
        action: day,
        at: or,
        time: 2007-03-06T02:00Z,
        expect: condition_not_met,
      }
    - { name: T1 recovery, role: day-surgeon, action: day, at: rr1, expect: outside_extent }
    - { name: T2 night, role: night-surgeon, action: night, at: or, time: 2007-03-06T02:00Z, expect: allow }
    - { name: T2 noon, role: night-surgeon, action: night, at: or, expect: condition_not_met }
    - { name: T3 lab, role: technician, action: test, at: pl, expect: allow }
    - { name: T3 theatre, role: technician, action: test, at: or, expect: condition_not_met }
    - {
        name: T3 night,
        role: technician,
        action: test,
        at: pl,
        time: 2007-03-06T02:00Z,
        expect: condition_not_met,
      }
    - { name: T4 clinic, role: surgery-lab, action: lab, at: cl1, time: 2007-03-06T02:00Z, expect: allow }
    - { name: T4 theatre, role: surgery-lab, action: lab, at: or, expect: deny }
    - { name: T5 station, role: senior-nurse, action: nurse, at: ns, time: 2007-03-06T02:00Z, expect: allow }
    - {
        name: T5 recovery,
        role: senior-nurse,
        action: nurse,
        at: rr1,
        time: 2007-03-06T02:00Z,
        expect: condition_not_met,
      }
    - {
        name: T5 her own,
        role: senior-nurse,
        action: senior,
        at: rr1,
        time: 2007-03-06T02:00Z,
        expect: allow,
      }
    - { name: T7 both, role: [radiologist, gp], action: scan, at: cl1, expect: role_conflict }
    - { name: T7 one, role: radiologist, action: scan, at: cl1, expect: allow }
    - { name: T7 elsewhere, role: [radiologist, gp], action: scan, at: or, expect: allow }
    - { name: T7 too wide, role: [radiologist, gp], action: scan, at: floor, expect: role_conflict }
    - { name: T8 deep inside, role: surgery-lab, action: lab, at: cot, expect: allow }
    - { name: T8 unlinked, role: surgery-lab, action: lab, at: pl, expect: deny }

- site:
    <<: *site
    roles: { <<: *roles, senior-nurse: { in: c2 } }
    separation: [{ roles: [senior-nurse, night-nurse], phase: enabling, at: ns }]
    users: { u1: { roles: [senior-nurse, night-nurse] } }
  allow: { nurse: [night-nurse] }
  defaults: { user: u1, role: [senior-nurse, night-nurse], action: nurse, time: 2007-03-06T02:00Z }
  cases:
    - { name: T6 station, at: ns, expect: role_conflict }
    - { name: T6 recovery, at: rr2, expect: allow }

- name: T10 enabled and disabled in one place
  site:
    { <<: *site, roles: { <<: *roles, gp: { in: floor, when: { all: [{ at: or }, { not: { at: or } }] } } } }
  warns: is never true where the role applies
- name: a senior that is separated from its own junior
  site: { <<: *site, separation: [{ roles: [senior-nurse, night-nurse], phase: enabling, at: ns }] }
  warns: cannot be used in ns
- name: an inheritance that is never in force
  site:
    {
      <<: *site,
      roles: { <<: *roles, day-surgeon: { in: c1, when: { during: day }, inherits: [night-surgeon] } },
    }
  warns: the conditions on the way to "night-surgeon" are never true together

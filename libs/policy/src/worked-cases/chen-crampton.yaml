# Chen and Crampton, under their strong model.
- site: &site
    places: { all: { type: t }, d: { type: t, within: all }, out: { type: t, within: all } }
    schedules: { day: { from: '08:00', to: '20:00' }, night: { from: '20:00', to: '08:00' } }
    roles:
      general: { in: all }
      clerk: { in: all }
      manager: { in: all, inherits: [clerk] }
      bound: { in: all, when: { at: d }, inherits: [general] }
      chief: { in: all, inherits: [bound] }
      night-doctor: { in: all, when: { during: night } }
    users:
      u1: { when: { at: d }, roles: [clerk] }
      u2: { roles: [{ role: clerk, when: { at: d } }, general, night-doctor] }
      u3: { roles: [bound] }
      v1: { roles: [manager, chief] }
      v2: { roles: [chief, general] }
  allow: { general: [general], clerk: [clerk], bound: [bound], night-doctor: [night-doctor] }
  defaults: { time: 2008-03-18T12:00Z }
  cases:
    - { name: C1 user inside, user: u1, role: clerk, action: clerk, at: d, expect: allow }
    - { name: C1 C2 user outside, user: u1, role: clerk, action: clerk, at: out, expect: condition_not_met }
    - { name: C1 role inside, user: u3, role: bound, action: bound, at: d, expect: allow }
    - { name: C1 role outside, user: u3, role: bound, action: bound, at: out, expect: condition_not_met }
    - { name: C2 C3 C5 the manager, user: v1, role: clerk, action: clerk, at: out, expect: allow }
    - {
        name: C2 a condition on the role blocks its senior,
        user: v1,
        role: bound,
        action: bound,
        at: out,
        expect: condition_not_met,
      }
    - { name: C3 C5 the assignment, user: u2, role: clerk, action: clerk, at: out, expect: condition_not_met }
    - { name: C3 C5 another assignment, user: u2, role: general, action: general, at: out, expect: allow }
    - {
        name: C4 with no trust a node on the way blocks,
        user: v1,
        role: general,
        action: general,
        at: out,
        expect: condition_not_met,
      }
    - { name: C5 one open path is enough, user: v2, role: general, action: general, at: out, expect: allow }
    - {
        name: C6 by day,
        user: u2,
        role: night-doctor,
        action: night-doctor,
        at: out,
        expect: condition_not_met,
      }

- name: C6 a user who works by day
  site: { <<: *site, users: { u1: { when: { during: day }, roles: [night-doctor] } } }
  warns: never true together
- name: C11 ends that never coincide
  site: { <<: *site, users: { u1: { when: { at: out }, roles: [bound] } } }
  warns: never true together

- site: &department
    places:
      cb: { type: building, box: [0, 0, 80, 30] }
      seminar: { type: room, box: [10, 20, 30, 30] }
      admin-office: { type: room, box: [30, 20, 45, 30] }
      offices: { type: room, box: [45, 20, 80, 30] }
      foyer: { type: room, box: [0, 0, 10, 10] }
      lawn: { type: outside, box: [85, 0, 95, 10] }
    conditions:
      { p2: { any: [{ at: seminar }, { at: offices }] }, p3: { at: seminar }, p4: { at: admin-office } }
    roles: &roles
      head: { in: cb, inherits: [academic, admin] }
      academic: { in: cb, inherits: [student] }
      admin: { in: cb }
      student: { in: cb }
    users: { head-1: { roles: [head] }, admin-1: { roles: [admin] } }
  allow: &allow
    p1: [student]
    p2: [{ role: academic, when: { is: p2 } }]
    p3: [{ role: student, when: { is: p3 } }]
    p4: [{ role: admin, when: { is: p4 } }]
  defaults: &defaults { user: head-1, role: head, at: admin-office }
  cases:
    - { name: C7 as student, role: student, action: p1, expect: allow }
    - { name: C7 as academic, role: academic, action: p1, expect: allow }
    - { name: C7 as head, action: p4, expect: allow }
    - { name: C8 p2, action: p2, expect: condition_not_met }
    - { name: C8 p3, action: p3, expect: condition_not_met }
    - { name: C8 p4, user: admin-1, role: admin, action: p4, expect: allow }
    - { name: C9 seminar p1, at: seminar, action: p1, expect: allow }
    - { name: C9 seminar p2, at: seminar, action: p2, expect: allow }
    - { name: C9 seminar p3, at: seminar, action: p3, expect: allow }
    - { name: C9 seminar p4, at: seminar, action: p4, expect: deny }
    - { name: C9 offices p1, at: offices, action: p1, expect: allow }
    - { name: C9 offices p2, at: offices, action: p2, expect: allow }
    - { name: C9 offices p3, at: offices, action: p3, expect: deny }
    - { name: C9 offices p4, at: offices, action: p4, expect: deny }
    - { name: C9 foyer p1, at: foyer, action: p1, expect: allow }
    - { name: C9 foyer p2, at: foyer, action: p2, expect: deny }
    - { name: C9 foyer p3, at: foyer, action: p3, expect: deny }
    - { name: C9 foyer p4, at: foyer, action: p4, expect: deny }
    - { name: C9 lawn p1, at: lawn, action: p1, expect: deny }
    - { name: C9 lawn p2, at: lawn, action: p2, expect: deny }
    - { name: C9 lawn p3, at: lawn, action: p3, expect: deny }
    - { name: C9 lawn p4, at: lawn, action: p4, expect: deny }

- site:
    <<: *department
    roles:
      {
        <<: *roles,
        head: { in: cb, inherits: [{ role: academic, for: usage }, { role: admin, for: activation }] },
      }
  allow: *allow
  defaults: *defaults
  cases:
    - { name: C10 head alone, action: p4, expect: not_permitted }
    - { name: C10 with admin, role: [head, admin], action: p4, expect: allow }
    - { name: usage gives the rights, action: p1, expect: allow }
    - { name: usage gives no activation, role: academic, action: p1, expect: role_not_assigned }

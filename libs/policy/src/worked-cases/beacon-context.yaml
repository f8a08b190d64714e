# Delzanno and Guerrini, on timetabled states. Slot 0 is Monday.
- site:
    places:
      building: { type: building, states: { building: always } }
      street: { type: outside }
      floor: { type: floor, within: building }
      landing: { type: hall, within: floor }
      room1: { type: room, within: floor, states: { course: first-four, meeting: friday } }
      room2: { type: room, within: floor, states: { meeting: always } }
    schedules: { always: {}, first-four: { days: [mon, tue, wed, thu] }, friday: { days: [fri] } }
    conditions:
      attending: { all: [{ roleState: attendant }, { placeState: course }] }
      teaching: { all: [{ roleState: teacher }, { placeState: building }] }
    roles:
      student: { in: building, states: { attendant: first-four, mentor: friday } }
      bachelor: { in: building, inherits: [student] }
      teacher: { in: building, states: { teacher: always } }
    users: { u1: { roles: [student] }, u2: { roles: [teacher] }, u3: { roles: [bachelor] } }
  allow:
    update: [{ role: student, when: { is: attending } }]
    count: [{ role: teacher, when: { is: teaching } }]
    get: []
  defaults: { user: u1, role: student, at: room1, action: update, time: 2018-06-06T10:00Z }
  cases:
    - { name: B1, validUntil: 2018-06-08T00:00Z, expect: allow }
    - { name: B2, at: room2, expect: condition_not_met }
    - { name: B3, at: landing, expect: condition_not_met }
    - { name: B4, user: u2, role: teacher, action: count, expect: allow }
    - { name: B5, user: u2, role: teacher, action: count, at: street, expect: deny }
    - { name: B6, action: count, expect: deny }
    - { name: B7, action: get, expect: not_permitted }
    - { name: B10, time: 2018-06-08T10:00Z, validUntil: 2018-06-11T00:00Z, expect: condition_not_met }
    - { name: B11, user: u3, role: bachelor, expect: allow }

- {
    name: a state that nothing has,
    site: { places: {}, conditions: { c: { placeState: exam } } },
    refused: there is no state of a place,
  }

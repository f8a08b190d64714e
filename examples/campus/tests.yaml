# yaml-language-server: $schema=../../schemas/tests.schema.json
version: 1

defaults:
  user: student-1
  role: student@science
  at: room-101
  time: 2027-11-18T10:00-06:00
  resource: register
  action: sign

cases:
  - { name: a student signs in during a lecture, expect: allow, validUntil: 2027-11-18T12:00-06:00 }
  - { name: not from the library, at: library, expect: condition_not_met }
  - { name: nor on a holiday, time: 2027-11-25T10:00-06:00, expect: condition_not_met }

  - { name: a tutor may attend as a student, user: tutor-1, expect: allow }
  - { name: but not as a tutor, user: tutor-1, role: tutor@science, expect: not_permitted }
  - { name: nor as both, user: tutor-1, role: [tutor@science, student@science], expect: role_conflict }

  - &exam
    name: notes are shut in an exam
    time: 2027-12-14T15:00-06:00
    resource: course-notes
    action: read
    expect: condition_not_met
  - { <<: *exam, name: and open in the library, at: library, expect: allow }
  - { <<: *exam, name: a proof too wide to tell opens nothing, at: science }

  - &laser
    name: a first-year cannot fire the laser alone
    role: laser-user
    at: laser-lab
    resource: laser
    action: fire
    expect: condition_not_met
  - { <<: *laser, name: but can with a tutor, with: [tutor-1], expect: allow }
  - { <<: *laser, name: a senior student needs none, user: student-2, expect: allow }

  - &script
    name: an examiner moderates a script that someone else marked
    user: examiner-1
    role: moderator
    resource: exam-scripts
    action: moderate
    expect: allow
  - <<: *script
    name: but not one that they marked
    earlier: [{ role: marker, action: mark }]
    expect: object_conflict

analysis:
  - { name: a senior student can be made a tutor, user: student-2, reachable: tutor@science, within: 1 }
  - { name: a first-year never can, user: student-1, unreachable: tutor }
  - name: the lab alone cannot let a visitor use the laser
    given: { visitor-1: [] }
    user: visitor-1
    unreachable: laser-user
    by: [laser-lab]
  - name: nor turn a student out of the building
    given: { student-3: [student@science] }
    user: student-3
    keeps: member
    by: [laser-lab]
  - { name: so its users stay members, membersOf: laser-user, alsoHold: member, by: [laser-lab] }

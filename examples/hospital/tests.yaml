# yaml-language-server: $schema=../../schemas/tests.schema.json
version: 1

defaults:
  user: nurse-1
  role: nurse@ward-3
  at: ward-3
  time: 2027-03-05T10:00Z
  resource: ward-3-records
  action: read

cases:
  - { name: a nurse reads records on the ward, expect: allow }
  - { name: but not at the entrance, at: entrance, expect: outside_extent }
  - { name: where the directory still opens, at: entrance, resource: staff-directory, expect: allow }

  - { name: a trainee alone reads nothing, user: trainee-1, role: trainee@ward-3, expect: condition_not_met }
  - { name: a supervised trainee does, user: trainee-1, role: trainee@ward-3, with: [nurse-1], expect: allow }

  - name: the newborn unit is shut after the isolation unit
    resource: newborn-unit-door
    action: open
    visited: [{ at: isolation, ago: 2h }]
    expect: condition_not_met
  - name: until the nurse has washed
    resource: newborn-unit-door
    action: open
    visited: [{ at: isolation, ago: 2h }, { at: washroom, ago: 1h }]
    expect: allow

  - name: whoever starts to approve orders stops placing them
    user: pharmacist-1
    role: [orderer, approver]
    at: pharmacy
    resource: drug-orders
    action: create
    expect: role_conflict

  - name: the night porter starts at eight
    user: porter-1
    role: night-porter
    resource: staff-directory
    expect: condition_not_met
    validUntil: 2027-03-05T20:00Z

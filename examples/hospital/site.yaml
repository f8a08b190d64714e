# yaml-language-server: $schema=../../schemas/site.schema.json
version: 1
timezone: Europe/London

places:
  st-anne: { type: building }
  entrance: { type: hall, within: st-anne }
  pharmacy: { type: store, within: st-anne }
  ward-3: { type: ward, within: st-anne }
  ward-4: { type: ward, within: st-anne }
  isolation: { type: unit, within: st-anne }
  washroom: { type: room, within: st-anne }

schedules:
  nights: { from: '20:00', to: '08:00' }

conditions:
  decontaminated: { clearOf: { place: isolation, for: 24h, orUntil: washroom } }

roles:
  staff: { per: building }
  nurse: { per: ward, inherits: [staff] }
  trainee: { per: ward, when: { company: { per: ward, min: 1, who: { role: nurse }, heardWithin: 2m } } }
  night-porter: { in: st-anne, when: { during: nights } }
  orderer: { in: pharmacy, inherits: [staff] }
  approver: { in: pharmacy, inherits: [staff] }

separation:
  # Nobody orders drugs and approves orders at the same time.
  - { roles: [orderer, approver], phase: activation, strict: true }

users:
  nurse-1: { roles: [nurse@ward-3] }
  nurse-2: { roles: [nurse@ward-3, nurse@ward-4] }
  trainee-1: { roles: [trainee@ward-3] }
  pharmacist-1: { roles: [orderer, approver] }
  porter-1: { roles: [night-porter] }

devices:
  entrance-door: { at: entrance, kind: nfc }
  pharmacy-door: { at: pharmacy, kind: nfc }
  ward-3-door: { at: ward-3, kind: nfc }
  ward-4-door: { at: ward-4, kind: ble }
  isolation-door: { at: isolation, kind: nfc }
  washroom-sink: { at: washroom, kind: nfc }

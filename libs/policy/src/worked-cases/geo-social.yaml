# Baracaldo, Palanisamy and Joshi, "Geo-Social-RBAC".
- site: &site
    places:
      hospital: { type: building }
      floor4: &room { type: room, within: hospital }
      confidential: *room
      contagious: *room
      sanitizing: *room
      newborn: *room
      xray: *room
      mri: *room
      r304: *room
      r305: *room
    roles:
      researcher: { in: floor4 }
      alone: { in: confidential, when: { company: { in: confidential, max: 0 } } }
      newborn: { in: hospital, when: { clearOf: { place: contagious, for: 24h, orUntil: sanitizing } } }
      barred: { in: hospital, when: { clearOf: { place: contagious, for: 24h } } }
      either:
        {
          in: hospital,
          when:
            {
              any:
                [
                  &xray { visited: { place: xray, within: 24h } },
                  &mri { visited: { place: mri, within: 24h } },
                ],
            },
        }
      both: { in: hospital, when: { all: [*xray, *mri] } }
      film:
        {
          in: hospital,
          when: { company: { per: room, min: 1, who: { any: [{ relation: parent }, { relation: nanny }] } } },
        }
      record:
        in: hospital
        when:
          company:
            per: room
            max: 0
            who:
              {
                not:
                  {
                    any: [{ user: patient-1 }, { role: record }, { relation: { is: spouse, to: patient-1 } }],
                  },
              }
      senior:
        {
          in: hospital,
          inherits: [{ role: junior, for: activation }],
          when: { all: [{ at: r305 }, { company: { in: r305, min: 3 } }] },
        }
      junior: { in: hospital, when: { at: r304 } }
    users:
      u1:
        {
          roles: [researcher, alone, newborn, barred, either, both, film, record, senior],
          relations: { school-mate: [nanny-1] },
        }
      nanny-1: { roles: [film], relations: { nanny: [u1], school-mate: [u1] } }
      parent-1: { relations: { parent: [patient-1] } }
      spouse-1: { relations: { spouse: [patient-1] } }
      patient-1: {}
      medic-1: { roles: [record] }
  allow:
    {
      researcher: [researcher],
      alone: [alone],
      newborn: [newborn],
      barred: [barred],
      either: [either],
      both: [both],
      film: [film],
      record: [record],
      senior: [senior],
      junior: [junior],
    }
  defaults: { user: u1, time: 2014-01-02T12:00Z }
  cases:
    - { name: G1 there, role: researcher, action: researcher, at: floor4, expect: allow }
    - { name: G1 elsewhere, role: researcher, action: researcher, at: newborn, expect: deny }
    - { name: G1 unknown, role: researcher, action: researcher, at: hospital, expect: deny }
    - {
        name: G2 alone,
        role: alone,
        action: alone,
        at: confidential,
        with: [{ user: medic-1, at: xray }],
        expect: allow,
      }
    - {
        name: G2 not alone,
        role: alone,
        action: alone,
        at: confidential,
        with: [medic-1],
        expect: condition_not_met,
      }
    - { name: G2 outside, role: alone, action: alone, at: newborn, expect: outside_extent }
    - { name: G3a, role: newborn, action: newborn, at: newborn, expect: allow }
    - {
        name: G3b,
        role: newborn,
        action: newborn,
        at: newborn,
        visited: [{ at: contagious, ago: 3h }],
        validUntil: 2014-01-03T09:00:00.001Z,
        expect: condition_not_met,
      }
    - {
        name: G3c,
        role: newborn,
        action: newborn,
        at: newborn,
        visited: [{ at: contagious, ago: 3h }, { at: sanitizing, ago: 2h }],
        expect: allow,
      }
    - {
        name: G3d,
        role: newborn,
        action: newborn,
        at: newborn,
        visited: [{ at: sanitizing, ago: 4h }, { at: contagious, ago: 3h }],
        expect: condition_not_met,
      }
    - {
        name: G3e,
        role: newborn,
        action: newborn,
        at: newborn,
        visited: [{ at: contagious, ago: 3h }, { at: sanitizing, ago: 2h }, { at: contagious, ago: 1h }],
        expect: condition_not_met,
      }
    - {
        name: G3f,
        role: newborn,
        action: newborn,
        at: newborn,
        visited: [{ at: contagious, ago: 25h }],
        expect: allow,
      }
    - {
        name: a remedy must be later,
        role: newborn,
        action: newborn,
        at: newborn,
        visited: [{ at: contagious, ago: 3h }, { at: sanitizing, ago: 3h }],
        expect: condition_not_met,
      }
    - {
        name: G4 23 h,
        role: barred,
        action: barred,
        at: newborn,
        visited: [{ at: contagious, ago: 23h }, { at: sanitizing, ago: 1h }],
        expect: condition_not_met,
      }
    - {
        name: G4 24 h,
        role: barred,
        action: barred,
        at: newborn,
        visited: [{ at: contagious, ago: 24h }],
        expect: condition_not_met,
      }
    - {
        name: G4 25 h,
        role: barred,
        action: barred,
        at: newborn,
        visited: [{ at: contagious, ago: 25h }],
        expect: allow,
      }
    - {
        name: G5 one,
        role: either,
        action: either,
        at: newborn,
        visited: [{ at: mri, ago: 1h }],
        validUntil: 2014-01-03T11:00:00.001Z,
        expect: allow,
      }
    - { name: G5 neither, role: either, action: either, at: newborn, expect: condition_not_met }
    - {
        name: G6 one,
        role: both,
        action: both,
        at: newborn,
        visited: [{ at: mri, ago: 1h }],
        expect: condition_not_met,
      }
    - {
        name: G6 both,
        role: both,
        action: both,
        at: newborn,
        visited: [{ at: mri, ago: 1h }, { at: xray, ago: 2h }],
        expect: allow,
      }
    - {
        name: G6 the other order,
        role: both,
        action: both,
        at: newborn,
        visited: [{ at: mri, ago: 2h }, { at: xray, ago: 1h }],
        expect: allow,
      }
    - { name: G7 the child, role: film, action: film, at: newborn, with: [nanny-1], expect: allow }
    - {
        name: G7 the nanny,
        role: film,
        action: film,
        at: newborn,
        user: nanny-1,
        with: [u1],
        expect: condition_not_met,
      }
    - {
        name: G7 the parent of another,
        role: film,
        action: film,
        at: newborn,
        with: [parent-1],
        expect: condition_not_met,
      }
    - {
        name: G8 spouse,
        role: record,
        action: record,
        at: newborn,
        with: [patient-1, medic-1, spouse-1],
        expect: allow,
      }
    - {
        name: G8 stranger,
        role: record,
        action: record,
        at: newborn,
        with: [patient-1, nanny-1],
        expect: condition_not_met,
      }
    - {
        name: G9 senior,
        role: senior,
        action: senior,
        at: r305,
        with: [patient-1, medic-1, spouse-1],
        expect: allow,
      }
    - {
        name: G9 too few,
        role: senior,
        action: senior,
        at: r305,
        with: [patient-1, medic-1],
        expect: condition_not_met,
      }
    - {
        name: G9 junior,
        role: junior,
        action: junior,
        at: r305,
        with: [patient-1, medic-1, spouse-1],
        expect: condition_not_met,
      }

- name: a head count with no bound
  site: { places: { a: { type: t } }, conditions: { c: { company: { in: a } } } }
  refused: needs "min", "max" or both

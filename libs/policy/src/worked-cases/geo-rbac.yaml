# Bertino, Catania, Damiani and Perlasca, "GEO-RBAC". No place says what it is within: that comes from the geometry.
- site: &site
    places:
      hosp1: { type: hospital, box: [0, 0, 100, 100] }
      hosp2: { type: hospital, box: [200, 0, 300, 100] }
      road: { type: outside, box: [100, 0, 200, 100] }
      dep1: { type: dept, box: [0, 0, 40, 40] }
      dep2: { type: dept, box: [50, 0, 90, 40] }
      dep3: { type: dept, box: [200, 0, 240, 40] }
      room1: { type: room, box: [0, 0, 10, 10] }
      room3: { type: room, box: [200, 0, 210, 10] }
      sector: { type: sector, box: [50, 50, 100, 100] }
    roles: &roles
      personnel: { per: hospital }
      manager: { per: hospital, inherits: [personnel] }
      doctor: { per: hospital, inherits: [personnel] }
      pediatrist: { per: dept, inherits: [doctor] }
      nurse: { per: dept, inherits: [personnel] }
      patient: { per: hospital }
    users:
      u1: { roles: [pediatrist@dep1] }
      u2: { roles: [pediatrist@dep3] }
      u3: { roles: [nurse@dep1, nurse@dep2, doctor@hosp1, patient@hosp1, patient@hosp2] }
    separation:
      - { roles: [nurse@dep1, nurse@dep2], onConflict: refuse }
      - { roles: [doctor, patient], relation: equal, onConflict: refuse }
  allow:
    {
      find: [personnel],
      count: [manager],
      get: [doctor, nurse],
      update: [pediatrist],
      map: [patient],
      x: [doctor@hosp1],
      y: [nurse@dep2],
    }
  defaults: { user: u1, role: pediatrist@dep1, at: room1 }
  cases:
    - { name: G1 G2 get, action: get, expect: allow }
    - { name: G1 G2 update, action: update, expect: allow }
    - { name: G1 G2 find, action: find, expect: allow }
    - { name: G2 count, action: count, expect: deny }
    - { name: G2 map, action: map, expect: deny }
    - { name: G3 update, at: sector, action: update, expect: outside_extent }
    - { name: G3 get, at: sector, action: get, expect: allow }
    - { name: G4 outside, at: road, action: find, expect: deny }
    - { name: G4 other hospital, at: room3, action: find, expect: deny }
    - { name: G5 instance, action: x, expect: allow }
    - { name: G5 other instance, user: u2, role: pediatrist@dep3, at: room3, action: x, expect: deny }
    - { name: G11 either, user: u3, role: nurse@dep2, at: dep2, action: y, expect: allow }
    - { name: G11 both, user: u3, role: [nurse@dep1, nurse@dep2], at: dep2, action: y, expect: role_conflict }
    - { name: G12 equal, user: u3, role: [doctor@hosp1, patient@hosp1], action: map, expect: role_conflict }
    - {
        name: G12 apart,
        user: u3,
        role: [doctor@hosp1, patient@hosp2],
        at: room3,
        action: map,
        expect: allow,
      }

- {
    name: G7 wrong type,
    site: { <<: *site, users: { u1: { roles: [doctor@dep1] } } },
    refused: not a place of type hospital,
  }
- {
    name: G7 wider senior,
    site: { <<: *site, roles: { <<: *roles, chief: { per: hospital, inherits: [nurse] } } },
    refused: must apply wherever,
  }
- name: G8 one
  site:
    {
      <<: *site,
      separation: [{ roles: [doctor@hosp1, doctor@hosp2], phase: assignment }],
      users: { u1: { roles: [doctor@hosp1] } },
    }
  valid: true
- name: G8 both
  site:
    {
      <<: *site,
      separation: [{ roles: [doctor@hosp1, doctor@hosp2], phase: assignment }],
      users: { u1: { roles: [doctor@hosp1, doctor@hosp2] } },
    }
  refused: may not be held together
- name: G9 senior
  site:
    {
      <<: *site,
      separation: [{ roles: [doctor@hosp1, doctor@hosp2], phase: assignment }],
      users: { u1: { roles: [pediatrist@dep1, doctor@hosp2] } },
    }
  refused: may not be held together
- name: G9 two seniors
  site:
    {
      <<: *site,
      separation: [{ roles: [doctor@hosp1, doctor@hosp2], phase: assignment }],
      users: { u1: { roles: [pediatrist@dep1, pediatrist@dep3] } },
    }
  refused: may not be held together
- name: G9 one hospital
  site:
    {
      <<: *site,
      separation: [{ roles: [doctor@hosp1, doctor@hosp2], phase: assignment }],
      users: { u1: { roles: [pediatrist@dep1, pediatrist@dep2] } },
    }
  valid: true
- name: G10 two
  site:
    {
      <<: *site,
      separation: [{ roles: [doctor], phase: assignment }],
      users: { u1: { roles: [doctor@hosp1, doctor@hosp2] } },
    }
  refused: may not be held together
- name: G10 other
  site:
    {
      <<: *site,
      separation: [{ roles: [doctor], phase: assignment }],
      users: { u1: { roles: [doctor@hosp1, patient@hosp2] } },
    }
  valid: true
- name: a relation has a direction
  site:
    {
      <<: *site,
      separation: [{ roles: [nurse, patient], phase: assignment, relation: contains }],
      users: { u1: { roles: [nurse@dep1, patient@hosp1] } },
    }
  valid: true
- name: a relation that holds
  site:
    {
      <<: *site,
      separation: [{ roles: [nurse, patient], phase: assignment, relation: in }],
      users: { u1: { roles: [nurse@dep1, patient@hosp1] } },
    }
  refused: may not be held together
- name: a relation between instances
  site:
    {
      <<: *site,
      separation: [{ roles: [nurse], phase: assignment, relation: disjoint }],
      users: { u1: { roles: [nurse@dep1, nurse@dep2] } },
    }
  refused: may not be held together
- name: no relation with itself
  site:
    {
      <<: *site,
      separation: [{ roles: [nurse], phase: assignment, relation: equal }],
      users: { u1: { roles: [nurse@dep1] } },
    }
  valid: true

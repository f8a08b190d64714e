# The cases of Li, Byun and Bertino, of Gavrila and Barkley, and of Jansen. A policy file stores exactly the edges written.
- site: &site
    places: { bank: { type: t } }
    roles: &roles
      employee: { in: bank, assignable: false }
      teller: &staff { in: bank, inherits: [employee] }
      rep: *staff
      manager: *staff
      auditor: *staff
      advisor: { in: bank, inherits: [rep] }
      holder: { in: bank }
      guest: { in: bank }
    separation:
      [{ roles: [teller, auditor], phase: assignment }, { roles: [teller, rep] }, { roles: [teller, holder] }]
    users: { u1: { roles: [teller] }, u2: { roles: [advisor] } }
  allow: { enter: [employee], open: [rep], advise: [advisor] }
  defaults: { user: u2, at: bank }
  cases:
    - { name: R2 R12 the senior, role: advisor, action: advise, expect: allow }
    - { name: R2 R12 through the senior, role: advisor, action: open, expect: allow }
    - { name: R2 R12 the junior, role: rep, action: open, expect: allow }
    - { name: R2 R12 not upwards, role: rep, action: advise, expect: not_permitted }
    - { name: R10 a junior, user: u1, role: employee, action: enter, expect: allow }
    - { name: R10 nothing more, user: u1, role: rep, action: open, expect: role_not_assigned }

- { name: R11 rep, site: { <<: *site, users: { u1: { roles: [teller, holder, rep] } } }, valid: true }
- { name: R11 manager, site: { <<: *site, users: { u1: { roles: [teller, holder, manager] } } }, valid: true }
- { name: R11 advisor, site: { <<: *site, users: { u1: { roles: [teller, holder, advisor] } } }, valid: true }
- { name: R11 guest, site: { <<: *site, users: { u1: { roles: [teller, holder, guest] } } }, valid: true }
- {
    name: R11 employee,
    site: { <<: *site, users: { u1: { roles: [teller, holder, employee] } } },
    refused: cannot be assigned directly,
  }
- {
    name: R11 auditor,
    site: { <<: *site, users: { u1: { roles: [teller, holder, auditor] } } },
    refused: may not be held together,
  }
- name: R3 a senior of both
  site: &both { <<: *site, roles: { <<: *roles, chief: { in: bank, inherits: [teller, auditor] } } }
  warns: 'cannot be used: teller and auditor'
- {
    name: R3 assigning it,
    site: { <<: *both, users: { u1: { roles: [chief] } } },
    refused: may not be held together,
  }
- {
    name: R4,
    site: { <<: *site, separation: [{ roles: [advisor, rep] }] },
    warns: 'cannot be used: advisor and rep',
  }
- {
    name: R5 R9 a missing junior,
    site: { <<: *site, roles: { <<: *roles, chief: { in: bank, inherits: [gone] } } },
    refused: there is no role,
  }
- name: a pair that is separated twice
  site: { <<: *site, separation: [{ roles: [teller, rep], phase: assignment }, { roles: [rep, teller] }] }
  warns: can never apply
- name: members of a senior count
  site: { <<: *site, roles: { <<: *roles, employee: { in: bank, maxMembers: 1 } } }
  refused: 'users.u2.roles: employee would have more members than its limit of 1'
- name: one person takes one seat
  site:
    {
      <<: *site,
      roles: { <<: *roles, employee: { in: bank, maxMembers: 1 } },
      users: { u1: { roles: [teller, manager] } },
    }
  valid: true
- name: a limit above that of a junior
  site:
    {
      <<: *site,
      roles:
        { <<: *roles, rep: { in: bank, maxActive: 1 }, advisor: { in: bank, inherits: [rep], maxActive: 2 } },
    }
  warns: can never be reached

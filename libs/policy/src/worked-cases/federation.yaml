# Shafiq, Bertino and Ghafoor: the committee member, with trust as attributes and one threshold for each.
- site: &site
    places: { hall: { type: t } }
    schedules: { june: { dates: [2005-06-01/2005-06-30] } }
    roles:
      author: { in: hall }
      member:
        in: hall
        maxMembers: 9
        when:
          all:
            - during: june
            - attribute: { name: post, atLeast: 4 }
            - attribute: { name: standing, atLeast: 60 }
            - attribute: { name: papers, atLeast: 10 }
            - attribute: { name: paid-to, atLeast: 20050630 }
    separation: [{ roles: [author, member], phase: assignment }]
    users: &users
      f1: { roles: [member], attributes: { post: 5, standing: 70, papers: 12, paid-to: 20051231 } }
      f2a: { roles: [member], attributes: { post: 4, standing: 70, papers: 12, paid-to: 20051231 } }
      f2b: { roles: [member], attributes: { post: 3, standing: 70, papers: 12, paid-to: 20051231 } }
      f3a: { roles: [member], attributes: { post: 5, standing: 60, papers: 12, paid-to: 20051231 } }
      f3b: { roles: [member], attributes: { post: 5, standing: 59, papers: 12, paid-to: 20051231 } }
      f4a: { roles: [member], attributes: { post: 5, standing: 70, papers: 10, paid-to: 20051231 } }
      f4b: { roles: [member], attributes: { post: 5, standing: 70, papers: 9, paid-to: 20051231 } }
      f5a: { roles: [member], attributes: { post: 5, standing: 70, papers: 12, paid-to: 20050630 } }
      f5b: { roles: [member], attributes: { post: 5, standing: 70, papers: 12, paid-to: 20050615 } }
      author-1: { roles: [author] }
  allow: { review: [member] }
  defaults: { role: member, at: hall, action: review, time: 2005-06-10T00:00Z }
  cases:
    - { name: F1, user: f1, expect: allow }
    - { name: F2a, user: f2a, expect: allow }
    - { name: F2b, user: f2b, expect: condition_not_met }
    - { name: F3a, user: f3a, expect: allow }
    - { name: F3b, user: f3b, expect: condition_not_met }
    - { name: F4a, user: f4a, expect: allow }
    - { name: F4b, user: f4b, expect: condition_not_met }
    - { name: F5a, user: f5a, expect: allow }
    - { name: F5b, user: f5b, expect: condition_not_met }

- {
    name: F6 an author applies,
    site: { <<: *site, users: { u1: { roles: [author, member] } } },
    refused: may not be held together,
  }
- { name: F6 F7 another is an author and the last seat is taken, site: *site, valid: true }
- {
    name: F7 one too many,
    site: { <<: *site, users: { <<: *users, u1: { roles: [member] } } },
    refused: more members than its limit of 9,
  }

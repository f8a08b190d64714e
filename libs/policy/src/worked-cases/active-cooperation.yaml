# Sun and others, on weighted conditions. A user's id lists the tests that they pass. Weights are tenths.
- site:
    places: { market: { type: t } }
    conditions:
      q: { attribute: { name: quantity, above: 10000 } }
      s: { attribute: { name: sales, above: 5500000 } }
      i: { attribute: { name: iso, is: true } }
      m: { attribute: { name: certified, isNot: false } }
      k: { attribute: { name: rank, below: 500 } }
      trade: { attribute: { name: sales, atLeast: 7000000 } }
      lower-bar: { attribute: { name: sales, atLeast: 6000000 } }
      history:
        atLeast: 7
        of:
          - { attribute: { name: year1, is: true }, weight: 4 }
          - { attribute: { name: year2, is: true }, weight: 3 }
          - { attribute: { name: year3, is: true }, weight: 2 }
          - { attribute: { name: year4, is: true }, weight: 1 }
    roles: { supplier: { in: market } }
    users:
      qs:
        {
          roles: [supplier],
          attributes: { quantity: 20000, sales: 6000000, iso: false, certified: false, rank: 900 },
        }
      qi:
        {
          roles: [supplier],
          attributes: { quantity: 20000, sales: 1, iso: true, certified: false, rank: 900 },
        }
      si:
        {
          roles: [supplier],
          attributes: { quantity: 10000, sales: 6000000, iso: true, certified: false, rank: 900 },
        }
      i:
        {
          roles: [supplier],
          attributes: { quantity: 10000, sales: 1, iso: true, certified: false, rank: 900 },
        }
      q:
        {
          roles: [supplier],
          attributes: { quantity: 20000, sales: 1, iso: false, certified: false, rank: 900 },
        }
      s:
        {
          roles: [supplier],
          attributes: { quantity: 10000, sales: 6000000, iso: false, certified: false, rank: 900 },
        }
      none:
        {
          roles: [supplier],
          attributes: { quantity: 10000, sales: 1, iso: false, certified: false, rank: 900 },
        }
      ik:
        {
          roles: [supplier],
          attributes: { quantity: 10000, sales: 1, iso: true, certified: false, rank: 100 },
        }
      mk:
        {
          roles: [supplier],
          attributes: { quantity: 10000, sales: 1, iso: false, certified: true, rank: 100 },
        }
      k:
        {
          roles: [supplier],
          attributes: { quantity: 10000, sales: 1, iso: false, certified: false, rank: 100 },
        }
      imk:
        {
          roles: [supplier],
          attributes: { quantity: 10000, sales: 1, iso: true, certified: true, rank: 100 },
        }
      y12: { roles: [supplier], attributes: { year1: true, year2: true } }
      y134: { roles: [supplier], attributes: { year1: true, year3: true, year4: true } }
      y234: { roles: [supplier], attributes: { year2: true, year3: true, year4: true } }
      y13: { roles: [supplier], attributes: { year1: true, year3: true } }
      mistyped: { roles: [supplier], attributes: { certified: 'no' } }
  schedules: { open: { dates: [2009-01-01/2009-06-30] } }
  allow:
    c1:
      [
        {
          role: supplier,
          when: { atLeast: 6, of: [{ is: q, weight: 3 }, { is: s, weight: 3 }, { is: i, weight: 4 }] },
        },
      ]
    c5: [{ role: supplier, when: { atLeast: 1, of: [{ is: q }, { is: s }] } }]
    c6: [{ role: supplier, when: { is: history } }]
    c8:
      [
        {
          role: supplier,
          when:
            {
              atLeast: 10,
              of:
                [
                  { during: open, weight: 3 },
                  { any: [{ is: i }, { is: m }], weight: 3 },
                  { is: k, weight: 4 },
                ],
            },
        },
      ]
    c10: [{ role: supplier, when: { all: [{ during: open }, { not: { is: m } }] } }]
    c12: [{ role: supplier, when: { is: trade } }]
    c12-lower: [{ role: supplier, when: { is: lower-bar } }]
    c13:
      [{ role: supplier, when: { any: [{ all: [{ is: q }, { is: s }] }, { all: [{ is: i }, { is: m }] }] } }]
    certified: [{ role: supplier, when: { is: m } }]
  defaults: { role: supplier, at: market, time: 2009-03-01T00:00Z }
  cases:
    - { name: C1 qs, user: qs, action: c1, expect: allow }
    - { name: C1 qi, user: qi, action: c1, expect: allow }
    - { name: C1 si, user: si, action: c1, expect: allow }
    - { name: C2 i, user: i, action: c1, expect: condition_not_met }
    - { name: C2 q, user: q, action: c1, expect: condition_not_met }
    - { name: C2 none, user: none, action: c1, expect: condition_not_met }
    - { name: C3, user: s, action: c1, expect: condition_not_met }
    - { name: C5 q, user: q, action: c5, expect: allow }
    - { name: C5 s, user: s, action: c5, expect: allow }
    - { name: C5 neither, user: none, action: c5, expect: condition_not_met }
    - { name: C6 12, user: y12, action: c6, expect: allow }
    - { name: C6 134, user: y134, action: c6, expect: allow }
    - { name: C7 234, user: y234, action: c6, expect: condition_not_met }
    - { name: C7 13, user: y13, action: c6, expect: condition_not_met }
    - { name: C8 ik, user: ik, action: c8, expect: allow }
    - { name: C8 mk, user: mk, action: c8, expect: allow }
    - { name: C8 k, user: k, action: c8, expect: condition_not_met }
    - { name: C8 late, user: imk, action: c8, time: 2009-07-01T00:00Z, expect: condition_not_met }
    - { name: C10 all hold, user: k, action: c10, validUntil: 2009-07-01T00:00Z, expect: allow }
    - { name: C10 at the deadline, user: k, action: c10, time: 2009-07-01T00:00Z, expect: condition_not_met }
    - { name: C10 excluded, user: mk, action: c10, expect: condition_not_met }
    - { name: C12 before, user: s, action: c12, expect: condition_not_met }
    - { name: C12 after, user: s, action: c12-lower, expect: allow }
    - { name: C13, user: qs, action: c13, expect: allow }
    - { name: a missing value under not, user: y12, action: c10, expect: condition_not_met }
    - { name: a value of another type, user: mistyped, action: certified, expect: condition_not_met }
    - { name: a value of another type under not, user: mistyped, action: c10, expect: condition_not_met }

- name: C11 a promotion that breaks a separation
  site:
    places: { market: { type: t } }
    roles: { vip: { in: market }, distributor: { in: market } }
    separation: [{ roles: [vip, distributor], phase: assignment }]
    users: { u1: { roles: [distributor, { role: vip, when: { attribute: { name: trade, above: 100 } } }] } }
  refused: may not be held together
- {
    name: a threshold of 0,
    site: { places: { a: { type: t } }, conditions: { c: { atLeast: 0, of: [{ at: a }] } } },
    refused: conditions.c.atLeast,
  }
- {
    name: a threshold out of reach,
    site: { places: { a: { type: t } }, conditions: { c: { atLeast: 2, of: [{ at: a }] } } },
    refused: more than all its weights,
  }

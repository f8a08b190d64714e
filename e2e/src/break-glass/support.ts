export const SITE = `
version: 1
timezone: UTC
places:
  infirmary: { type: building }
  ward-3: { type: ward, within: infirmary }
  ward-4: { type: ward, within: infirmary }
  bay-a: { type: bay, within: ward-3 }
schedules:
  long-ago: { days: [mon], from: "00:00", to: "00:01" }
roles:
  staff: { per: building }
  responder: { per: building, breakGlass: true }
  nurse: { per: ward, inherits: [staff, responder], breakGlass: true, delegable: true }
  trainee: { per: ward, breakGlass: true, when: { company: { per: ward, min: 1, who: { role: nurse } } } }
  locum: { in: ward-3, breakGlass: true, when: { all: [{ during: long-ago }, { not: { during: long-ago } }] } }
  lead: { in: ward-3, breakGlass: true, maxActive: 1 }
  cover: { in: ward-3, inherits: [relief], delegable: true }
  relief: { in: ward-3, breakGlass: true }
  clerk: { in: infirmary }
  buyer: { in: infirmary }
  inspector: { in: infirmary, delegable: true }
separation:
  - { roles: [nurse, clerk], onConflict: refuse }
  - { roles: [nurse, buyer] }
  - { roles: [relief, inspector], phase: enabling }
devices:
  ward-3-door: { at: ward-3, kind: nfc }
  ward-4-door: { at: ward-4, kind: nfc }
  bay-a-door: { at: bay-a, kind: nfc }
  roof-mast: { at: infirmary, kind: ble }
users:
  off-duty: { roles: [{ role: relief, when: { all: [{ during: long-ago }, { not: { during: long-ago } }] } }] }
`;

export const RESOURCES = `
version: 1
resources:
  records:
    title: Ward records
    confirmEvery: 2m
    breakGlass: { actions: [read], for: 10m }
    allow: { read: [nurse, trainee, locum, lead, relief], write: [nurse] }
  directory: { confirmEvery: 5m, breakGlass: { actions: [read] }, allow: { read: [staff, clerk, buyer, inspector] } }
  trolley: { title: Crash trolley, breakGlass: { actions: [open] }, allow: { open: [responder] } }
`;

/** A second Resource Manager's, which is told a stable pseudonym. */
export const ORDERS = `
version: 1
resources:
  orders: { title: Orders, breakGlass: { actions: [give] }, allow: { raise: [nurse], give: [nurse] } }
workflows:
  dose: { steps: [{ resource: orders, action: raise }, { resource: orders, action: give }] }
`;

export const REASON = '=1+1 <img src=x onerror=alert(1)> Остановка сердца';

export const entriesOf = async (api, session, more) =>
  (await api.send('POST', '/break-glass/search', { status: 'all', sessions: [session.id], ...more })).entries;

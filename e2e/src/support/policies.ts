export const SITE = `
version: 1
timezone: Europe/London
places:
  infirmary: { type: building }
  ward-3: { type: ward, within: infirmary }
  ward-4: { type: ward, within: infirmary }
  bay-a: { type: bay, within: ward-3 }
  lobby: { type: hall, within: infirmary }
  car-park: { type: yard }
schedules:
  friday-night: { days: [fri], from: "22:00", to: "06:00" }
roles:
  staff: { per: building }
  nurse: { per: ward, inherits: [staff] }
  porter: { in: infirmary, when: { during: friday-night } }
  visitor: { in: infirmary, when: { not: { at: bay-a } } }
  buyer: { in: infirmary }
  payer: { in: infirmary }
  maker: { in: infirmary }
  checker: { in: infirmary }
  lead-maker: { in: infirmary, inherits: [maker] }
  lead-checker: { in: infirmary, inherits: [checker] }
  trader: { in: infirmary }
  author: { in: infirmary }
  reviewer: { in: infirmary }
  auditor: { in: infirmary }
separation:
  - { roles: [buyer, payer] }
  - { roles: [maker, checker], strict: true }
  - { roles: [author, reviewer], onConflict: refuse }
  - { roles: [auditor, payer], phase: assignment }
  - { roles: [nurse, trader], phase: enabling }
devices:
  ward-3-door: { at: ward-3, kind: nfc }
  ward-3-desk: { at: ward-3, kind: ble }
  ward-4-door: { at: ward-4, kind: nfc }
  bay-a-door: { at: bay-a, kind: nfc }
  lobby-door: { at: lobby, kind: nfc }
  roof-mast: { at: infirmary, kind: ble }
  car-park-gate: { at: car-park, kind: nfc }
`;

/** `monitor` and `snapshot` lapse in real time, and `pump` is kept up in it. Each leaves room for a pause of 3 s. */
export const RESOURCES = `
version: 1
resources:
  records: { confirmEvery: 5m, proofMaxAge: 100s, allow: { read: [nurse@ward-3], write: [nurse@ward-3] } }
  directory: { confirmEvery: 5m, proofMaxAge: 100s, allow: { read: [staff] } }
  invoices:
    confirmEvery: 5m
    proofMaxAge: 100s
    allow: { buy: [buyer], pay: [payer], make: [maker], check: [checker], write: [author], review: [reviewer] }
  monitor: { confirmEvery: 5s, allow: { read: [nurse] } }
  pump: { confirmEvery: 8s, allow: { read: [nurse] } }
  shift-log: { confirmEvery: 5m, maxSession: 8m, allow: { read: [nurse] } }
  drugs: { confirmEvery: 5m, passwordEvery: 2m, accept: [nfc], allow: { read: [nurse] } }
  desk: { confirmEvery: 5m, allow: { trade: [trader] } }
  snapshot: { confirmEvery: 5m, maxSession: 5s, allow: { read: [nurse] } }
  notices: { confirmEvery: 5m, accept: [nfc, ble, beacon, tag], allow: { read: [nurse] } }
  rota: { confirmEvery: 5m, accept: [tag], confirmWith: [tag], allow: { read: [nurse] } }
  keys: { confirmEvery: 5m, allow: { take: [porter] } }
  wifi: { confirmEvery: 5m, allow: { join: [visitor] } }
`;

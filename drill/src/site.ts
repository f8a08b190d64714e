// The hospital that the drill runs.
export const SITE = `
version: 1
timezone: UTC
places:
  hospital: { type: building }
  ward: { type: ward, within: hospital }
  lobby: { type: hall, within: hospital }
  street: { type: yard }
roles:
  staff: { in: hospital }
  nurse: { in: ward, inherits: [staff] }
devices:
  ward-door: { at: ward, kind: nfc }
  ward-desk: { at: ward, kind: nfc }
  lobby-door: { at: lobby, kind: nfc }
  street-gate: { at: street, kind: nfc }
`;

export const DEVICES = ['ward-door', 'ward-desk', 'lobby-door', 'street-gate'] as const;
export type DeviceName = (typeof DEVICES)[number];

/** The shortest that the Role Manager accepts. */
export const LEASE_MS = 2000;

/**
 * A deadline well beyond the lease leaves time in which only a revocation keeps someone out. `directory` outlasts a
 * walk to the lobby, so its sessions get two notices, which can change places.
 */
export const RESOURCES = [
  { name: 'records', role: 'nurse', confirmEveryMs: 8000 },
  { name: 'directory', role: 'staff', confirmEveryMs: 8000 },
  { name: 'monitor', role: 'nurse', confirmEveryMs: 3000 },
] as const;
export type Resource = (typeof RESOURCES)[number];

export const ACTION = 'read';

export const RESOURCE_POLICY = JSON.stringify({
  version: 1,
  resources: Object.fromEntries(
    RESOURCES.map(({ name, role, confirmEveryMs }) => [
      name,
      { confirmEvery: `${confirmEveryMs / 1000}s`, allow: { [ACTION]: [role] } },
    ]),
  ),
});

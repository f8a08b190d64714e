import type { AuditType } from '@nearproof/platform';

/** Between them, every type of event that is not about a session or a tap. */
export const TOPICS: { id: string; name: string; types: AuditType[] }[] = [
  { id: 'unmaskings', name: 'Unmaskings and lists', types: ['unmasked', 'attendance_listed'] },
  { id: 'locks', name: 'Locks', types: ['locked', 'unlocked'] },
  {
    id: 'staff',
    name: 'Staff and sign-ins',
    types: [
      'signed_in',
      'signed_out',
      'sign_in_refused',
      'staff_added',
      'staff_changed',
      'staff_removed',
      'staff_token_issued',
    ],
  },
  {
    id: 'people',
    name: 'People and enrolment',
    types: [
      'person_added',
      'person_moved',
      'role_assigned',
      'role_unassigned',
      'password_changed',
      'invited',
      'enrolment_refused',
      'phone_enrolled',
    ],
  },
  {
    id: 'delegations',
    name: 'Delegations',
    types: ['delegation_offered', 'delegation_accepted', 'delegation_refused', 'delegation_ended'],
  },
  {
    id: 'devices',
    name: 'Devices',
    types: [
      'device_added',
      'device_changed',
      'device_removed',
      'device_enrolled',
      'device_key_set',
      'device_key_rotated',
      'device_renewed',
      'device_resynchronised',
      'device_revoked',
      'device_clock_ahead',
    ],
  },
  {
    id: 'policy',
    name: 'Policy and retention',
    types: ['policy_applied', 'audit_pruned', 'acts_pruned', 'object_forgotten'],
  },
  {
    id: 'services',
    name: 'Services and keys',
    types: [
      'resource_manager_registered',
      'resource_manager_enrolled',
      'guard_added',
      'guard_removed',
      'signing_key_added',
      'signing_key_withdrawn',
      'receiver_added',
      'receiver_removed',
      'stream_status_changed',
      'signal_refused',
      'restored',
      'peer_restored',
      'keys_resealed',
    ],
  },
];

import { time } from '@nearproof/platform';
import type { Loss, ProofKind } from '@nearproof/protocol';
import {
  bigint,
  boolean,
  index,
  integer,
  jsonb,
  pgTable,
  primaryKey,
  text,
  unique,
  uuid,
} from 'drizzle-orm/pg-core';

export { administrators, auditEvents, policies, secrets } from '@nearproof/platform';

const locked = () => boolean().notNull().default(false);

/** True for a row that the policy file declares, false for one that the API added. */
const declared = () => boolean().notNull().default(false);

export const people = pgTable('people', {
  id: text().primaryKey(),
  passwordHash: text(),
  locked: locked(),
  /** The activated roles, oldest first. */
  activated: text().array().notNull().default([]),
});

const person = () =>
  text()
    .notNull()
    .references(() => people.id);

export const assignments = pgTable(
  'assignments',
  { person: person(), role: text().notNull(), declared: declared() },
  (table) => [primaryKey({ columns: [table.person, table.role, table.declared] })],
);

export const phones = pgTable('phones', {
  id: text().primaryKey(),
  sealedKey: text().notNull(),
  locked: locked(),
  enrolledAt: time().notNull(),
});

const phone = () =>
  text()
    .notNull()
    .references(() => phones.id);

/** A person's enrolment on one phone. */
export const credentials = pgTable(
  'credentials',
  { tokenHash: text().primaryKey(), person: person(), phone: phone() },
  (table) => [unique().on(table.person, table.phone), index().on(table.phone)],
);

export const devices = pgTable('devices', {
  name: text().primaryKey(),
  place: text().notNull(),
  kind: text().$type<ProofKind>().notNull(),
  declared: declared(),
  locked: locked(),
  /** What the device calls itself in a proof. Null until it enrols. */
  id: text().unique(),
  sealedKey: text(),
  certificate: text(),
  /** How far ahead its clock was lately seen to be. */
  clockLeadMs: integer().notNull().default(0),
  clockLeadAt: time(),
});

export const SUBJECTS = ['session', 'pseudonym', 'name'] as const;

export const resourceManagers = pgTable('resource_managers', {
  id: text().primaryKey(),
  /** The only roles that it is told of. */
  roles: text().array().notNull(),
  subject: text({ enum: SUBJECTS }).notNull(),
  locked: locked(),
  /** Of its current certificate. Null until it enrols. */
  fingerprint: text().unique(),
});

const resourceManager = () =>
  text()
    .notNull()
    .references(() => resourceManagers.id);

export const invitations = pgTable(
  'invitations',
  {
    codeHash: text().primaryKey(),
    kind: text({ enum: ['phone', 'device', 'resource-manager'] }).notNull(),
    invitee: text().notNull(),
    expiresAt: time().notNull(),
    attempts: integer().notNull().default(0),
  },
  (table) => [unique().on(table.kind, table.invitee)],
);

/** A role that a Resource Manager was told of, where it was last proved, and until when that answer holds. */
export interface HeldRole {
  role: string;
  place: string;
  until: number;
}

export const sessions = pgTable(
  'sessions',
  {
    resourceManager: resourceManager(),
    id: uuid().notNull(),
    person: person(),
    phone: phone(),
    /** Null once that role has been deactivated. */
    requestedRole: text(),
    held: jsonb().$type<HeldRole[]>().notNull(),
    losses: jsonb().$type<Loss[]>().notNull(),
    /** Every device whose proof it has rested on. */
    devices: text().array().notNull(),
    /** After this no answer holds, whatever became of the Resource Manager. */
    expiresAt: time().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.resourceManager, table.id] }),
    index().on(table.person),
    index().on(table.expiresAt),
  ],
);

export const sightings = pgTable(
  'sightings',
  {
    proofHash: text().notNull(),
    person: person(),
    phone: phone(),
    place: text().notNull(),
    firstSeen: time().notNull(),
    earliest: time().notNull(),
    latest: time().notNull(),
    expiresAt: time().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.person, table.proofHash] }),
    index().on(table.phone),
    index().on(table.expiresAt),
  ],
);

export const spentEnvelopes = pgTable(
  'spent_envelopes',
  { phone: text().notNull(), jti: text().notNull(), expiresAt: time().notNull() },
  (table) => [primaryKey({ columns: [table.phone, table.jti] }), index().on(table.expiresAt)],
);

/** The outbox. A row stays until it is acknowledged, so no reader needs a cursor. */
export const notices = pgTable(
  'notices',
  {
    id: bigint({ mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
    resourceManager: resourceManager(),
    session: uuid().notNull(),
    person: person(),
    losses: jsonb().$type<Loss[]>().notNull(),
    strict: boolean().notNull(),
    /** A time by which the notice is known to have been committed. Kept for strict notices that are waited for. */
    committedBy: time(),
  },
  (table) => [index().on(table.resourceManager, table.id), index().on(table.person)],
);

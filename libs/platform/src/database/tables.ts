// The tables that each manager has, in its own database.
import { bigint, index, integer, json, jsonb, pgTable, text, uuid } from 'drizzle-orm/pg-core';
import { time } from './columns.js';

export const secrets = pgTable('secrets', {
  name: text().primaryKey(),
  sealed: text().notNull(),
});

export const administrators = pgTable('administrators', {
  name: text().primaryKey(),
  tokenHash: text().notNull().unique(),
});

export const policies = pgTable('policies', {
  version: integer().primaryKey(),
  // Not jsonb, which would reorder the keys.
  document: json().notNull(),
  appliedAt: time().notNull(),
});

export const auditEvents = pgTable(
  'audit_events',
  {
    id: bigint({ mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
    at: time().notNull(),
    type: text().notNull(),
    session: uuid(),
    reason: text(),
    detail: jsonb().$type<Record<string, unknown>>().notNull(),
  },
  (table) => [
    index().on(table.at, table.id),
    index().on(table.type, table.at, table.id),
    index().on(table.session),
  ],
);

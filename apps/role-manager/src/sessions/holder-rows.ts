// The statements with which holders are loaded and stored.
import { isAmongKeys, Lookup, Write } from '@nearproof/platform';
import { sql } from 'drizzle-orm';
import { lockdowns, people, sessions } from '../database/tables.js';
import { holdingsOf } from '../delegations/holdings.js';

/** Always in one order, so that two batches cannot deadlock. */
export const lockPerson = new Lookup(
  (queries) =>
    queries
      .select({
        person: people,
        holdings: holdingsOf(sql`people.id`),
        lockedDown: sql<string[]>`array(select place from ${lockdowns})`,
      })
      .from(people)
      .where(isAmongKeys(people.id))
      .orderBy(people.id)
      .for('no key update'),
  ({ person }) => person.id,
);

export const sessionsOf = new Lookup(
  (queries) => queries.select().from(sessions).where(isAmongKeys(sessions.person)),
  ({ person }) => person,
);

export const savePerson = Write.update(people, ['id', 'activated', 'activeSince', 'watching', 'reviewAt']);

export const saveSessions = Write.insert(
  sessions,
  [
    'resourceManager',
    'id',
    'person',
    'phone',
    'requestedRole',
    'held',
    'losses',
    'devices',
    'stood',
    'expiresAt',
  ],
  ({ setFrom }) =>
    `on conflict (resource_manager, id) do update set ${setFrom('excluded')} where sessions.person = excluded.person`,
);

export const deleteSessions = Write.of(
  sessions,
  ['resourceManager', 'id'],
  ({ given }) =>
    `delete from sessions using ${given} where (sessions.resource_manager, sessions.id) = (given.resource_manager, given.id)`,
);

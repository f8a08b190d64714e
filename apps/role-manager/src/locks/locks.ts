import { Audit, Database } from '@nearproof/platform';
import { NearproofError } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { arrayContains, eq } from 'drizzle-orm';
import { z } from 'zod';
import { devices, people, phones, resourceManagers, sessions } from '../database/tables.js';
import { Holders } from '../sessions/holders.js';

export const restingOn = (device: string) => arrayContains(sessions.devices, [device]);

/** For each thing that can be locked: where it is kept, and which sessions a lock ends. */
const LOCKABLE = {
  people: {
    noun: 'person',
    table: people,
    key: people.id,
    reason: 'person_locked',
    ends: (id: string) => eq(sessions.person, id),
  },
  phones: {
    noun: 'phone',
    table: phones,
    key: phones.id,
    reason: 'phone_locked',
    ends: (id: string) => eq(sessions.phone, id),
  },
  devices: { noun: 'device', table: devices, key: devices.name, reason: 'device_locked', ends: restingOn },
  'resource-managers': {
    noun: 'resourceManager',
    table: resourceManagers,
    key: resourceManagers.id,
    reason: 'resource_manager_locked',
    ends: (id: string) => eq(sessions.resourceManager, id),
  },
} as const;

export type Lockable = keyof typeof LOCKABLE;
export const lockable = z.enum(Object.keys(LOCKABLE));

export interface LockChange {
  collection: Lockable;
  id: string;
  locked: boolean;
  note?: string;
}

@Injectable()
export class Locks {
  constructor(
    private readonly database: Database,
    private readonly holders: Holders,
    private readonly audit: Audit,
  ) {}

  /** Unlocking brings no session back. */
  set(by: string, { collection, id, locked, note }: LockChange) {
    const { noun, table, key, reason, ends } = LOCKABLE[collection];
    return this.database.changingRules(async (tx) => {
      const updated = await tx.update(table).set({ locked }).where(eq(key, id));
      if (!updated.rowCount)
        throw new NearproofError('not_found', `There is no "${id}" among the ${collection}.`);
      await this.audit.record(tx, { type: locked ? 'locked' : 'unlocked', [noun]: id, note, by });
      return { id, locked, sessionsAffected: locked ? await this.holders.revoke(tx, ends(id), reason) : 0 };
    });
  }
}

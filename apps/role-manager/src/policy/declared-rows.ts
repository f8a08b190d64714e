import { Audit, batchesOf, isOneOf, type Transaction } from '@nearproof/platform';
import { isInDomain, PolicyError, Roster, type Site } from '@nearproof/policy';
import { Refusal, type StaffMember } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { and, eq } from 'drizzle-orm';
import { assignments, devices, people, resourceManagers } from '../database/tables.js';
import { DeviceKeys } from '../devices/device-keys.js';
import { Devices } from '../devices/devices.js';
import { restingOn } from '../locks/locks.js';
import type { Assignment } from '../people/assignments.js';
import { Holders } from '../sessions/holders.js';
import { Trail } from '../trail/trail.js';

export interface RowChanges {
  changes: string[];
  warnings: string[];
  sessionsAffected: number;
  /** The roles taken from each person. */
  unassigned: Map<string, string[]>;
}

/** Brings the rows that a policy file declares into line with it. Rows that the API added are never removed. */
@Injectable()
export class DeclaredRows {
  constructor(
    private readonly devices: Devices,
    private readonly keys: DeviceKeys,
    private readonly holders: Holders,
    private readonly trail: Trail,
    private readonly audit: Audit,
  ) {}

  async apply(
    tx: Transaction,
    { name: by, person }: StaffMember,
    site: Site,
    previous: Site,
  ): Promise<RowChanges> {
    const own = site.users.get(person)?.find((role) => !previous.users.get(person)?.includes(role));
    if (own) throw new Refusal('self_assignment', `This file gives you ${own}. Someone else must apply it.`);
    const result: RowChanges = { changes: [], warnings: [], sessionsAffected: 0, unassigned: new Map() };
    await this.#applyPeople(tx, by, site, result);
    await this.#applyAssignments(tx, by, site, result);
    await this.#applyDevices(tx, by, [previous, site], result);
    for (const { id, roles, conditions } of await tx.select().from(resourceManagers)) {
      const gone = [
        ...roles.filter((role) => !site.roles.isListable(role)),
        ...conditions.filter((name) => !site.conditions.has(name)),
      ];
      if (gone.length > 0)
        result.warnings.push(
          `Resource Manager ${id} is registered for ${gone.join(', ')}, which the site no longer has; what needs that is refused`,
        );
    }
    return result;
  }

  async #applyPeople(tx: Transaction, by: string, site: Site, { changes }: RowChanges): Promise<void> {
    for (const batch of batchesOf([...site.users.keys()].map((id) => ({ id })))) {
      const added = await tx.insert(people).values(batch).onConflictDoNothing().returning({ id: people.id });
      await this.audit.record(
        tx,
        added.map(({ id }) => ({ type: 'person_added', person: id, by })),
      );
      changes.push(...added.map(({ id }) => `+ person ${id}`));
    }
  }

  async #applyAssignments(
    tx: Transaction,
    by: string,
    site: Site,
    { changes, warnings, unassigned }: RowChanges,
  ): Promise<void> {
    const held = new Map([...site.users].map(([person, roles]) => [person, [...roles]]));
    for (const { person, role, declared } of await tx.select().from(assignments)) {
      if (!declared) {
        held.set(person, [...(held.get(person) ?? []), role]);
        if (!site.roles.get(role))
          warnings.push(`${person} keeps ${role} from the API, but it is no longer a role`);
      } else if (!site.users.get(person)?.includes(role)) {
        const row = and(
          eq(assignments.person, person),
          eq(assignments.role, role),
          eq(assignments.declared, true),
        );
        await tx.delete(assignments).where(row);
        await this.audit.record(tx, { type: 'role_unassigned', person, role, by });
        unassigned.set(person, [...(unassigned.get(person) ?? []), role]);
        changes.push(`- role ${role} of ${person}`);
      }
    }

    const problems = new Roster(site).assignAll(held).map(({ person, message }) => {
      return { path: ['users', person], message: `with the roles assigned through the API, ${message}` };
    });
    if (problems.length > 0) throw new PolicyError(problems);

    const wanted = [...site.users].flatMap(([person, roles]) =>
      roles.map((role) => ({ person, role, declared: true })),
    );
    for (const batch of batchesOf(wanted)) {
      const added = await tx.insert(assignments).values(batch).onConflictDoNothing().returning();
      await this.audit.record(
        tx,
        added.map(({ person, role }) => ({ type: 'role_assigned', person, role, by })),
      );
      changes.push(...added.map(({ person, role }) => `+ role ${role} of ${person}`));
      warnings.push(...(await beyondHome(tx, site, added)));
    }
  }

  async #applyDevices(
    tx: Transaction,
    by: string,
    [previous, site]: [Site, Site],
    result: RowChanges,
  ): Promise<void> {
    const existing = new Map((await tx.select().from(devices)).map((device) => [device.name, device]));
    for (const { name, place, kind, exit } of site.devices) {
      const before = existing.get(name);
      existing.delete(name);
      const isSame = before?.place === place && before.kind === kind;
      if (isSame && before.declared && before.exit === exit) continue;
      // Whoever added the name through the API could have kept the key, and was trusted only with its old place.
      const isTakenElsewhere = before?.declared === false && before.place !== place;
      if (isTakenElsewhere)
        result.warnings.push(
          `device ${name} was added through the API at ${before.place}, so it needs a key again`,
        );
      if (before && (before.kind !== kind || isTakenElsewhere)) await this.keys.forget(tx, before);
      const set = { place, kind, exit, declared: true };
      await tx
        .insert(devices)
        .values({ name, ...set })
        .onConflictDoUpdate({ target: devices.name, set });
      await this.audit.record(tx, {
        type: before ? 'device_changed' : 'device_added',
        device: name,
        place,
        kind,
        by,
      });
      result.changes.push(`${before ? '~' : '+'} device ${name} (${kind}) at ${place}`);
      if (!before || isSame) continue;
      // Its sessions are judged afresh where it now turns out to be, which spares those that still hold there.
      if (before.kind === kind && isUnmoved(name, previous, site))
        await this.trail.carryOver(tx, name, before.place, place);
      else result.sessionsAffected += await this.holders.revoke(tx, restingOn(name), 'policy_changed');
    }
    for (const { name, place, declared } of existing.values()) {
      if (declared) {
        result.sessionsAffected += await this.devices.discard(tx, by, name);
        result.changes.push(`- device ${name}`);
      } else if (!site.places.has(place)) {
        result.warnings.push(`device ${name} stays, from the API, but ${place} is no longer a place`);
      }
    }
  }
}

/** A domain can add any id before the file does, and be the one to choose its password. */
async function beyondHome(tx: Transaction, site: Site, added: readonly Assignment[]): Promise<string[]> {
  const ids = added.map(({ person }) => person);
  const rows = await tx
    .select({ id: people.id, home: people.home })
    .from(people)
    .where(isOneOf(people.id, ids));
  const homes = new Map(rows.map(({ id, home }) => [id, home]));
  return added.flatMap(({ person, role }) => {
    const home = homes.get(person);
    return home && !isInDomain(site, [home], site.roles.get(role)?.extent)
      ? `${person} gets ${role}, and the staff of their home, ${home}, may know their password`
      : [];
  });
}

function isUnmoved(name: string, ...sites: [Site, Site]): boolean {
  const [was, is] = sites.map(({ document }) => document.devices[name]);
  return was?.point !== undefined && was.at === is?.at && was.point.join() === is.point?.join();
}

import { Audit, Clock, Database, iso, type Transaction } from '@nearproof/platform';
import { NearproofError } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { and, eq, sql } from 'drizzle-orm';
import { assignments, credentials, people, phones, sessions } from '../database/tables.js';
import { Invitations } from '../enrolment/invitations.js';
import { Holders } from '../sessions/holders.js';
import { Assignments } from './assignments.js';
import { Passwords } from './passwords.js';

@Injectable()
export class People {
  constructor(
    private readonly database: Database,
    private readonly assignments: Assignments,
    private readonly holders: Holders,
    private readonly invitations: Invitations,
    private readonly passwords: Passwords,
    private readonly audit: Audit,
    private readonly clock: Clock,
  ) {}

  list() {
    return this.database.orm
      .select({
        id: people.id,
        locked: people.locked,
        roles: sql<
          string[]
        >`array(select distinct role from ${assignments} where person = people.id order by role)`,
        phones: sql<
          string[]
        >`array(select phone from ${credentials} where person = people.id order by phone)`,
      })
      .from(people)
      .orderBy(people.id);
  }

  async listPhones() {
    const rows = await this.database.orm
      .select({
        id: phones.id,
        locked: phones.locked,
        enrolledAt: phones.enrolledAt,
        people: sql<
          string[]
        >`array(select person from ${credentials} where phone = phones.id order by person)`,
      })
      .from(phones)
      .orderBy(phones.enrolledAt);
    return rows.map((row) => ({ ...row, enrolledAt: iso(row.enrolledAt) }));
  }

  add(by: string, id: string, roles: readonly string[]) {
    return this.database.changingRules(async (tx) => {
      const added = await tx.insert(people).values({ id }).onConflictDoNothing();
      if (!added.rowCount) throw new NearproofError('already_exists', `There is already a person "${id}".`);
      await this.audit.record(tx, { type: 'person_added', person: id, by });
      await this.#assign(tx, by, id, roles);
      return { id, roles };
    });
  }

  assign(by: string, person: string, role: string) {
    return this.#change(person, async (tx) => {
      await this.#assign(tx, by, person, [role]);
      return { person, role };
    });
  }

  unassign(by: string, person: string, role: string, note?: string) {
    return this.#change(person, async (tx) => {
      const removed = await tx
        .delete(assignments)
        .where(and(eq(assignments.person, person), eq(assignments.role, role)))
        .returning();
      if (removed.length === 0)
        throw new NearproofError('not_found', `"${person}" is not assigned "${role}".`);
      if (removed.some(({ declared }) => declared)) {
        throw new NearproofError(
          'declared_in_file',
          'The policy file makes this assignment. Remove it there, or lock the person.',
        );
      }
      await this.audit.record(tx, { type: 'role_unassigned', person, role, note, by });
      const now = this.clock.now();
      const sessionsAffected = await this.holders.changeEach(tx, eq(sessions.person, person), (holder) =>
        holder.reconcile(now, [role]),
      );
      return { person, role, sessionsAffected };
    });
  }

  async setPassword(by: string, person: string, password: string) {
    const passwordHash = await this.passwords.hash(password);
    return this.#change(person, async (tx) => {
      await tx.update(people).set({ passwordHash }).where(eq(people.id, person));
      await this.audit.record(tx, { type: 'password_changed', person, by });
      return { person };
    });
  }

  invite(by: string, person: string, validForMs: number) {
    return this.#change(person, (tx) => this.invitations.issue(tx, by, 'phone', person, validForMs));
  }

  #change<Result>(person: string, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.database.changingRules(async (tx) => {
      if (await tx.$count(people, eq(people.id, person))) return work(tx);
      throw new NearproofError('not_found', `There is no person "${person}".`);
    });
  }

  async #assign(tx: Transaction, by: string, person: string, roles: readonly string[]): Promise<void> {
    const wanted = roles.map((role) => ({ person, role }));
    const [first] = (await this.assignments.assign(tx, by, wanted)).refused;
    if (first) throw first.error;
  }
}

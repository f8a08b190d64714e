import { randomInt } from 'node:crypto';
import {
  Audit,
  Clock,
  Database,
  hashToken,
  iso,
  isOneOf,
  Write,
  type Transaction,
} from '@nearproof/platform';
import { NearproofError } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { and, eq, gt, lt, sql } from 'drizzle-orm';
import { invitations } from '../database/tables.js';

type Kind = typeof invitations.$inferSelect.kind;

/** Crockford's base 32, which has no letters that look like digits. Twenty of them make 100 bits. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
const MAX_ATTEMPTS = 5;

const newGroup = () => Array.from({ length: 5 }, () => ALPHABET.charAt(randomInt(ALPHABET.length))).join('');

/** People type these, so case, spacing and look-alikes are forgiven. */
const hashCode = (code: string) =>
  hashToken(
    code
      .toUpperCase()
      .replace(/[\s\p{Pd}]/gu, '')
      .replaceAll('O', '0')
      .replace(/[IL]/g, '1'),
  );

const invalidCode = () =>
  new NearproofError('invalid_code', 'The code is wrong, has been used, or has expired.');

const replaceInvitations = Write.insert(
  invitations,
  ['kind', 'invitee', 'codeHash', 'expiresAt', 'attempts'],
  ({ setFrom }) => `on conflict (kind, invitee) do update set ${setFrom('excluded')}`,
);

export interface Invitation {
  code: string;
  expiresAt: string;
}

/** One-time codes. A new one for the same invitee cancels the last. */
@Injectable()
export class Invitations {
  constructor(
    private readonly database: Database,
    private readonly audit: Audit,
    private readonly clock: Clock,
  ) {}

  async issue(
    tx: Transaction,
    by: string,
    kind: Kind,
    invitee: string,
    validForMs: number,
  ): Promise<Invitation> {
    const invitation = this.#draw(validForMs);
    await this.#keep(tx, by, kind, new Map([[invitee, invitation]]));
    return invitation;
  }

  async issueEach(tx: Transaction, by: string, kind: Kind, invitees: readonly string[], validForMs: number) {
    const issued = new Map(invitees.map((invitee) => [invitee, this.#draw(validForMs)]));
    await this.#keep(tx, by, kind, issued);
    return issued;
  }

  /** Resolves to the invitee. It counts as an attempt whatever follows, so a code cannot be used to guess a password. */
  async attempt(kind: Kind, code: string): Promise<string> {
    const { orm } = this.database;
    const [found] = await orm
      .update(invitations)
      .set({ attempts: sql`${invitations.attempts} + 1` })
      .where(and(this.#matching(kind, code), lt(invitations.attempts, MAX_ATTEMPTS)))
      .returning({ invitee: invitations.invitee });
    if (found) return found.invitee;
    await this.audit.record(orm, { type: 'enrolment_refused', kind, reason: 'invalid_code' });
    throw invalidCode();
  }

  async spend(tx: Transaction, kind: Kind, code: string): Promise<void> {
    const spent = await tx.delete(invitations).where(this.#matching(kind, code));
    if (!spent.rowCount) throw invalidCode();
  }

  async cancel(tx: Transaction, kind: Kind, invitees: readonly string[]): Promise<void> {
    await tx
      .delete(invitations)
      .where(and(eq(invitations.kind, kind), isOneOf(invitations.invitee, invitees)));
  }

  #draw(validForMs: number): Invitation {
    const code = Array.from({ length: 4 }, newGroup).join('-');
    return { code, expiresAt: iso(this.clock.now() + validForMs) };
  }

  async #keep(tx: Transaction, by: string, kind: Kind, issued: Map<string, Invitation>): Promise<void> {
    const rows = [...issued].map(([invitee, { code, expiresAt }]) => {
      return { kind, invitee, codeHash: hashCode(code), expiresAt: Date.parse(expiresAt), attempts: 0 };
    });
    await replaceInvitations.run(tx, rows);
    await this.audit.record(
      tx,
      rows.map(({ invitee }) => ({ type: 'invited', kind, invitee, by })),
    );
  }

  #matching(kind: Kind, code: string) {
    const isLive = gt(invitations.expiresAt, this.clock.now());
    return and(eq(invitations.codeHash, hashCode(code)), eq(invitations.kind, kind), isLive);
  }
}

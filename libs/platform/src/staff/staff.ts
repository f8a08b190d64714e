import { NearproofError, Refusal, RIGHTS, type StaffListing, type StaffMember } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { and, arrayContains, eq, isNull, sql } from 'drizzle-orm';
import { Audit } from '../audit/audit.js';
import { hashToken, newToken } from '../core/index.js';
import { Database, type Queries, type Transaction } from '../database/database.js';
import { staff } from '../database/tables.js';
import { holds } from './rights.js';
import { Territory } from './territory.js';

const FIRST = 'admin';

export type Account = typeof staff.$inferSelect;

type Powers = Pick<StaffMember, 'rights' | 'domain'>;

export const memberOf = ({
  name,
  rights,
  domain,
  person,
}: Pick<Account, keyof StaffMember>): StaffMember => ({
  name,
  rights,
  domain,
  person: person ?? name,
});

/** The accounts of those who watch over a manager or run it. */
@Injectable()
export class Staff {
  constructor(
    private readonly database: Database,
    private readonly territory: Territory,
    private readonly audit: Audit,
  ) {}

  /**
   * Makes the first account, with every right, and returns its token if it had to invent one. A configured token always
   * becomes that account's, which is also the way back in after losing it. The account is then made anew, so that
   * whoever had its name before keeps no password or sign-in.
   */
  bootstrap(configured: string | undefined): Promise<string | undefined> {
    return this.database.changingRules(async (tx) => {
      const token = configured ?? newToken('npa');
      const [tokenHash, rights] = [hashToken(token), [...RIGHTS]];
      if (await tx.$count(staff, configured ? eq(staff.tokenHash, tokenHash) : undefined)) return undefined;
      await tx.delete(staff).where(eq(staff.name, FIRST));
      await tx.insert(staff).values({ name: FIRST, person: '', tokenHash, rights });
      await this.audit.record(tx, { type: 'staff_added', staff: FIRST, rights });
      return configured ? undefined : token;
    });
  }

  async list(by: StaffMember): Promise<StaffListing[]> {
    const accounts = [];
    for (const account of await this.database.orm.select().from(staff).orderBy(staff.name))
      if (await this.#spans(this.database.orm, by, account)) accounts.push(account);
    return accounts.map((account) => {
      const ways = {
        password: account.passwordHash,
        'single-sign-on': account.singleSignOn,
        token: account.tokenHash,
      };
      return {
        ...memberOf(account),
        ways: (Object.keys(ways) as StaffListing['ways']).filter((way) => ways[way]),
      };
    });
  }

  async add(by: StaffMember, account: StaffMember & { singleSignOn: boolean }): Promise<StaffMember> {
    const { name, ...terms } = account;
    await this.#mayGrant(by, account);
    return this.database.changingRules(async (tx) => {
      // A provider's names are matched without case, so a twin could take someone else's first sign-in.
      const [twin] = await tx
        .select()
        .from(staff)
        .where(sql`lower(name) = lower(${name})`);
      if (twin)
        throw new NearproofError('already_exists', `There is already a member of staff "${twin.name}".`);
      await tx.insert(staff).values(account);
      await this.audit.record(tx, { type: 'staff_added', staff: name, ...terms, by: by.name });
      return memberOf(account);
    });
  }

  /** What `terms` leaves out stays as it is. */
  async change(
    by: StaffMember,
    name: string,
    terms: Partial<Omit<StaffMember, 'name'>>,
    note?: string,
  ): Promise<StaffMember> {
    if (name === by.name) throw new Refusal('right_missing', 'Nobody changes their own rights.');
    await this.#mayGrant(by, {
      rights: terms.rights ?? [],
      domain: terms.domain === undefined ? by.domain : terms.domain,
    });
    return this.manage(by, name, async (tx, before) => {
      const [account = before] = await tx
        .update(staff)
        .set({ name, ...terms })
        .where(eq(staff.name, name))
        .returning();
      await this.audit.record(tx, { type: 'staff_changed', staff: name, ...terms, note, by: by.name });
      return memberOf(account);
    });
  }

  /** The token before it stops working. */
  issueToken(by: StaffMember, name: string): Promise<{ name: string; token: string }> {
    return this.manage(by, name, async (tx) => {
      const token = newToken('npa');
      await tx
        .update(staff)
        .set({ tokenHash: hashToken(token) })
        .where(eq(staff.name, name));
      await this.audit.record(tx, { type: 'staff_token_issued', staff: name, by: by.name });
      return { name, token };
    });
  }

  remove(by: StaffMember, name: string, note?: string): Promise<{ name: string }> {
    return this.manage(by, name, async (tx) => {
      await tx.delete(staff).where(eq(staff.name, name));
      await this.audit.record(tx, { type: 'staff_removed', staff: name, note, by: by.name });
      return { name };
    });
  }

  /** Changes an account that `by` may manage. Since nobody grants more than they hold, one must keep every right. */
  manage<Result>(
    by: StaffMember,
    name: string,
    work: (tx: Transaction, account: Account) => Promise<Result>,
  ): Promise<Result> {
    return this.database.changingRules(async (tx) => {
      const [account] = await tx.select().from(staff).where(eq(staff.name, name));
      if (!account) throw new NearproofError('not_found', `There is no member of staff "${name}".`);
      await this.#demandAllOf(tx, by, account);
      const result = await work(tx, account);
      if (
        await tx.$count(
          staff,
          and(arrayContains(staff.rights, ['auditor', 'operator', 'administrator']), isNull(staff.domain)),
        )
      )
        return result;
      throw new NearproofError('invalid_request', 'The last account that has every right must keep them.');
    });
  }

  async #mayGrant(by: StaffMember, powers: Powers): Promise<void> {
    await this.#demandAllOf(this.database.orm, by, powers);
    if (powers.domain) await this.territory.check(powers.domain);
  }

  /** Whoever manages an account could sign in to it, so they must hold all that it does. */
  async #demandAllOf(queries: Queries, by: StaffMember, powers: Powers): Promise<void> {
    if (!(await this.#spans(queries, by, powers)))
      throw new Refusal('outside_domain', 'That account would reach beyond your domain.');
    const beyond = powers.rights.find((right) => !holds(by, right));
    if (beyond)
      throw new Refusal(
        'right_missing',
        `Only someone with the ${beyond} right can manage an account that has it.`,
      );
  }

  async #spans(
    queries: Queries,
    { domain: outer }: StaffMember,
    { domain: inner }: Powers,
  ): Promise<boolean> {
    return outer === null || (inner !== null && (await this.territory.covers(queries, outer, inner)));
  }
}

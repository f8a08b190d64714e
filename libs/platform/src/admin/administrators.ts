import { NearproofError } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { eq } from 'drizzle-orm';
import type { FastifyRequest } from 'fastify';
import { hashToken, newToken } from '../core/index.js';
import { Database } from '../database/database.js';
import { administrators } from '../database/tables.js';
import { bearerToken, type Authenticator, type SecurityScheme } from '../http/access.js';
import { Audit } from '../audit/audit.js';

const FIRST = 'admin';

@Injectable()
export class Administrators implements Authenticator<string> {
  static readonly scheme: SecurityScheme = {
    type: 'http',
    scheme: 'bearer',
    description: 'The token of one of this manager’s administrators.',
  };

  constructor(
    private readonly database: Database,
    private readonly audit: Audit,
  ) {}

  /** Resolves to the administrator's name. */
  async authenticate(request: FastifyRequest): Promise<string> {
    const tokenHash = hashToken(bearerToken(request));
    const [found] = await this.database.orm
      .select()
      .from(administrators)
      .where(eq(administrators.tokenHash, tokenHash));
    if (!found) throw new NearproofError('unauthenticated', 'This route needs an administrator’s token.');
    return found.name;
  }

  /**
   * Makes the first administrator, and returns the token if it had to invent one. A configured token always becomes
   * that administrator's, which is also the way back in after losing it.
   */
  bootstrap(configured: string | undefined): Promise<string | undefined> {
    return this.database.changingRules(async (tx) => {
      const existing = await tx.select().from(administrators);
      const token = configured ?? newToken('npa');
      const tokenHash = hashToken(token);
      if (configured ? existing.some((row) => row.tokenHash === tokenHash) : existing.length > 0)
        return undefined;
      await tx
        .insert(administrators)
        .values({ name: FIRST, tokenHash })
        .onConflictDoUpdate({ target: administrators.name, set: { tokenHash } });
      await this.audit.record(tx, { type: 'administrator_added', administrator: FIRST });
      return configured ? undefined : token;
    });
  }

  list(): Promise<{ name: string }[]> {
    return this.database.orm
      .select({ name: administrators.name })
      .from(administrators)
      .orderBy(administrators.name);
  }

  add(by: string, name: string): Promise<{ name: string; token: string }> {
    return this.database.changingRules(async (tx) => {
      const token = newToken('npa');
      const added = await tx
        .insert(administrators)
        .values({ name, tokenHash: hashToken(token) })
        .onConflictDoNothing();
      if (!added.rowCount)
        throw new NearproofError('already_exists', `There is already an administrator "${name}".`);
      await this.audit.record(tx, { type: 'administrator_added', administrator: name, by });
      return { name, token };
    });
  }

  remove(by: string, name: string): Promise<{ name: string }> {
    return this.database.changingRules(async (tx) => {
      const removed = await tx.delete(administrators).where(eq(administrators.name, name));
      if (!removed.rowCount) throw new NearproofError('not_found', `There is no administrator "${name}".`);
      if ((await tx.$count(administrators)) === 0) {
        throw new NearproofError('invalid_request', 'The last administrator cannot be removed.');
      }
      await this.audit.record(tx, { type: 'administrator_removed', administrator: name, by });
      return { name };
    });
  }
}

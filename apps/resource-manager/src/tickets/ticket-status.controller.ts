import { AuthenticatedBy, Caller, FormInput, Summary } from '@nearproof/platform';
import {
  introspectionRequest,
  NearproofError,
  RESOURCE_MANAGER_PATHS,
  revocationRequest,
} from '@nearproof/protocol';
import { Controller, HttpCode, Post } from '@nestjs/common';
import { eq } from 'drizzle-orm';
import type { z } from 'zod';
import { sessions } from '../database/tables.js';
import { covers, type Guard } from '../feed/guards.js';
import { Endings } from '../sessions/endings.js';
import { Introspection } from './introspection.js';
import { Issuer } from './issuer.js';
import { AnyClient, GuardClients } from './oauth-clients.js';
import { oauthError } from './oauth-error.filter.js';

@Controller()
export class TicketStatusController {
  constructor(
    private readonly introspection: Introspection,
    private readonly issuer: Issuer,
    private readonly endings: Endings,
  ) {}

  @Summary('Say whether a ticket is active (RFC 7662)', { fails: oauthError })
  @AuthenticatedBy(GuardClients)
  @Post(RESOURCE_MANAGER_PATHS.introspect)
  @HttpCode(200)
  introspect(
    @Caller() guard: Guard,
    @FormInput(introspectionRequest) request: z.infer<typeof introspectionRequest>,
  ) {
    return this.introspection.inspect(guard, request);
  }

  /** A ticket that cannot be read, or whose session is over, is no error. */
  @Summary('End a ticket’s session (RFC 7009)', { fails: oauthError })
  @AuthenticatedBy(AnyClient)
  @Post(RESOURCE_MANAGER_PATHS.revoke)
  @HttpCode(200)
  async revoke(
    @Caller() client: Guard | { jkt: string },
    @FormInput(revocationRequest) { token }: z.infer<typeof revocationRequest>,
  ) {
    const claims = await this.issuer.read(token);
    if (!claims) return {};
    if ('jkt' in client ? client.jkt !== claims.cnf.jkt : !covers(client, claims.aud))
      throw new NearproofError(
        'unauthorized_client',
        'Only the ticket’s own key, or a guard of its resource, may revoke it.',
      );
    const session = eq(sessions.id, claims.sid);
    try {
      if ('jkt' in client) await this.endings.endOne(session, 'released');
      else await this.endings.endOne(session, 'revoked_by_resource', { by: client.name });
    } catch (error) {
      if (!(error instanceof NearproofError && error.code === 'not_found')) throw error;
    }
    return {};
  }
}

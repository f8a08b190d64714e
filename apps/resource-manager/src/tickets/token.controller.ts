import { AuthenticatedBy, Caller, Public } from '@nearproof/platform';
import {
  confirmationRequest,
  DPOP_ALGORITHMS,
  GRANT_TYPE,
  NearproofError,
  parse,
  RESOURCE_MANAGER_PATHS,
  ticketRequest,
} from '@nearproof/protocol';
import { Body, Controller, Get, HttpCode, Post } from '@nestjs/common';
import { z } from 'zod';
import { Credentials } from '../link/credentials.js';
import { Confirmations } from '../sessions/confirmations.js';
import { Requests } from '../sessions/requests.js';
import { DpopKeys } from './dpop-keys.js';
import { Issuer } from './issuer.js';

const grant = z.object({ grant_type: z.string(), session: z.unknown().optional() });

@Controller()
export class TokenController {
  constructor(
    private readonly requests: Requests,
    private readonly confirmations: Confirmations,
    private readonly issuer: Issuer,
    private readonly credentials: Credentials,
  ) {}

  /** A request names a resource and an action. A confirmation names a session. */
  @AuthenticatedBy(DpopKeys)
  @Post(RESOURCE_MANAGER_PATHS.token)
  @HttpCode(200)
  async token(@Caller() jkt: string, @Body() body: unknown) {
    const { grant_type, session } = parse(grant, body ?? {});
    if (grant_type !== GRANT_TYPE)
      throw new NearproofError('unsupported_grant_type', `grant_type: must be ${GRANT_TYPE}`);
    if (session !== undefined) {
      return this.issuer.issue(
        await this.confirmations.confirm({ ...parse(confirmationRequest, body), jkt }),
      );
    }
    const { envelope, audience: resource, scope: action } = parse(ticketRequest, body);
    return this.issuer.issue(await this.requests.open({ envelope, jkt, resource, action }));
  }

  @Public()
  @Get(RESOURCE_MANAGER_PATHS.metadata)
  metadata() {
    const { url } = this.issuer;
    return {
      issuer: url,
      resource_manager_id: this.credentials.id,
      token_endpoint: url + RESOURCE_MANAGER_PATHS.token,
      jwks_uri: url + RESOURCE_MANAGER_PATHS.keys,
      grant_types_supported: [GRANT_TYPE],
      response_types_supported: [],
      token_endpoint_auth_methods_supported: ['none'],
      dpop_signing_alg_values_supported: DPOP_ALGORITHMS,
    };
  }

  @Public()
  @Get(RESOURCE_MANAGER_PATHS.keys)
  keys() {
    return { keys: this.issuer.keys };
  }
}

import { Clock, type Authenticator, type SecurityScheme } from '@nearproof/platform';
import { DpopVerifier, NearproofError, Refusal } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Issuer } from './issuer.js';

/** Knows a phone by the thumbprint of its DPoP key, which is all that a Resource Manager ever knows of it. */
@Injectable()
export class DpopKeys implements Authenticator<string> {
  static readonly scheme: SecurityScheme = { type: 'apiKey', in: 'header', name: 'DPoP' };

  readonly #verifier: DpopVerifier;

  constructor(
    private readonly issuer: Issuer,
    clock: Clock,
  ) {
    this.#verifier = new DpopVerifier(() => clock.now());
  }

  async authenticate({ method, headers, routeOptions }: FastifyRequest): Promise<string> {
    try {
      return await this.#verifier.verify(headers.dpop?.toString(), {
        method,
        url: this.issuer.url + (routeOptions.url ?? ''),
      });
    } catch (error) {
      // A failure to authenticate, not a decision about access.
      throw error instanceof Refusal ? new NearproofError(error.code, error.message) : error;
    }
  }
}

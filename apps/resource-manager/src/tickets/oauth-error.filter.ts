import { ErrorFilter, type Failure } from '@nearproof/platform';
import { Refusal, RESOURCE_MANAGER_PATHS, SessionEnded } from '@nearproof/protocol';
import { Catch } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';

const OAUTH_ERRORS = new Map([
  ['invalid_dpop_proof', 'invalid_dpop_proof'],
  ['unsupported_grant_type', 'unsupported_grant_type'],
  ['unavailable', 'temporarily_unavailable'],
  ['internal_error', 'server_error'],
]);

/** The token endpoint answers as RFC 6749 section 5.2 says, with the exact code beside it as `reason`. */
@Catch()
export class OAuthErrorFilter extends ErrorFilter {
  protected override shape(failure: Failure, request: FastifyRequest) {
    if (request.url.split('?')[0] !== RESOURCE_MANAGER_PATHS.token) return super.shape(failure, request);
    const { code, message } = failure.error;
    const error =
      failure.error instanceof Refusal ? 'invalid_grant' : (OAUTH_ERRORS.get(code) ?? 'invalid_request');
    return {
      status: failure.status >= 500 ? failure.status : 400,
      body: {
        error,
        error_description: message,
        reason: code,
        ...(failure.error instanceof SessionEnded && { session_ended: true }),
      },
    };
  }
}

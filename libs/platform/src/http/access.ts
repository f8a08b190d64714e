import { createParamDecorator, SetMetadata, type Type } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';

/** Says who is calling, or throws. */
export interface Authenticator<Principal> {
  authenticate(request: FastifyRequest): Promise<Principal>;
}

export const ACCESS = 'nearproof:access';
export type Access = Type<Authenticator<unknown>> | 'public';

/** A route with neither of these two marks is for administrators. */
export const Public = () => SetMetadata<string, Access>(ACCESS, 'public');
export const AuthenticatedBy = (authenticator: Type<Authenticator<unknown>>) =>
  SetMetadata<string, Access>(ACCESS, authenticator);

export const callers = new WeakMap<FastifyRequest, unknown>();

/** What the route's authenticator resolved to. */
export const Caller = createParamDecorator((_data, context) =>
  callers.get(context.switchToHttp().getRequest()),
);

export const bearerToken = (request: FastifyRequest): string =>
  /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1] ?? '';

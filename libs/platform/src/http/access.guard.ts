import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { ModuleRef, Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { Administrators } from '../admin/administrators.js';
import { ACCESS, callers, type Access } from './access.js';

/** Closes every route that does not say otherwise. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(
    private readonly reflector: Reflector,
    private readonly modules: ModuleRef,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const marked = this.reflector.getAllAndOverride<Access | undefined>(ACCESS, [
      context.getHandler(),
      context.getClass(),
    ]);
    if (marked === 'public') return true;
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    const authenticator = this.modules.get(marked ?? Administrators, { strict: false });
    callers.set(request, await authenticator.authenticate(request));
    return true;
  }
}

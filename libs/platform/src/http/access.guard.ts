import type { Right } from '@nearproof/protocol';
import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { ModuleRef, Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { demand } from '../staff/rights.js';
import { StaffAccess } from '../staff/staff-access.js';
import { ACCESS, actors, callers, DEFAULT_NEEDS, NEEDS, type Access } from './access.js';

/** Closes every route that does not say otherwise. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(
    private readonly reflector: Reflector,
    private readonly modules: ModuleRef,
    private readonly staff: StaffAccess,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const targets = [context.getHandler(), context.getClass()];
    const access = this.reflector.getAllAndOverride<Access | undefined>(ACCESS, targets);
    if (access === 'public') return true;
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    if (access) {
      callers.set(request, await this.modules.get(access, { strict: false }).authenticate(request));
      return true;
    }
    const member = await this.staff.authenticate(request);
    demand(
      member,
      ...(this.reflector.getAllAndOverride<Right[] | undefined>(NEEDS, targets) ?? DEFAULT_NEEDS),
    );
    callers.set(request, member.name);
    actors.set(request, member);
    return true;
  }
}

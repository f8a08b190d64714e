import { personId, sessionId } from '@nearproof/protocol';
import { Controller, Delete, Get, Post } from '@nestjs/common';
import { z } from 'zod';
import { Caller } from '../http/access.js';
import { Summary } from '../http/contract.js';
import { Input, PathInput, QueryInput } from '../http/input.js';
import { Administrators } from './administrators.js';
import { AUDIT_TYPES } from './audit-types.js';
import { Audit } from './audit.js';

const auditQuery = z.strictObject({
  type: z.enum(AUDIT_TYPES).optional(),
  session: sessionId.optional(),
  after: z.coerce.number().int().min(0).optional(),
  limit: z.coerce.number().int().min(1).max(1000).default(1000),
});
const newAdministrator = z.strictObject({ name: personId });

@Controller('v1/admin')
export class AdminController {
  constructor(
    private readonly administrators: Administrators,
    private readonly audit: Audit,
  ) {}

  @Get('audit')
  @Summary('List audit events, oldest first')
  events(@QueryInput(auditQuery) query: z.infer<typeof auditQuery>) {
    return this.audit.list(query);
  }

  @Get('administrators')
  @Summary('List administrators')
  list() {
    return this.administrators.list();
  }

  @Post('administrators')
  @Summary('Add an administrator, and show their token once')
  add(@Caller() by: string, @Input(newAdministrator) body: z.infer<typeof newAdministrator>) {
    return this.administrators.add(by, body.name);
  }

  @Delete('administrators/:name')
  @Summary('Remove an administrator')
  remove(@Caller() by: string, @PathInput('name', personId) administrator: string) {
    return this.administrators.remove(by, administrator);
  }
}

import { parse, personId, sessionId } from '@nearproof/protocol';
import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { z } from 'zod';
import { Caller } from '../http/access.js';
import { valid } from '../http/valid.js';
import { Administrators } from './administrators.js';
import { AUDIT_TYPES } from './audit-types.js';
import { Audit } from './audit.js';

const auditQuery = z.strictObject({
  type: z.enum(AUDIT_TYPES).optional(),
  session: sessionId.optional(),
  after: z.coerce.number().int().min(0).optional(),
  limit: z.coerce.number().int().min(1).max(1000).default(1000),
});

@Controller('v1/admin')
export class AdminController {
  constructor(
    private readonly administrators: Administrators,
    private readonly audit: Audit,
  ) {}

  @Get('audit')
  events(@Query() query: unknown) {
    return this.audit.list(parse(auditQuery, query));
  }

  @Get('administrators')
  list() {
    return this.administrators.list();
  }

  @Post('administrators')
  add(@Caller() by: string, @Body() body: unknown) {
    return this.administrators.add(by, parse(z.strictObject({ name: personId }), body).name);
  }

  @Delete('administrators/:name')
  remove(@Caller() by: string, @Param('name', valid(personId)) administrator: string) {
    return this.administrators.remove(by, administrator);
  }
}

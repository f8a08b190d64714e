import { Caller, valid } from '@nearproof/platform';
import { name, parse, roleName } from '@nearproof/protocol';
import { Body, Controller, Get, Param, Post, Put } from '@nestjs/common';
import { z } from 'zod';
import { SUBJECTS } from '../database/tables.js';
import { validityOf } from '../enrolment/validity.js';
import { ResourceManagers } from './resource-managers.js';

const registration = z.strictObject({
  roles: z.array(roleName),
  conditions: z.array(name).default([]),
  subject: z.enum(SUBJECTS).optional(),
});

@Controller('v1/admin/resource-managers')
export class ResourceManagersController {
  constructor(private readonly resourceManagers: ResourceManagers) {}

  @Get()
  list() {
    return this.resourceManagers.list();
  }

  @Put(':id')
  register(@Caller() by: string, @Param('id', valid(name)) id: string, @Body() body: unknown) {
    return this.resourceManagers.register(by, id, parse(registration, body));
  }

  @Post(':id/invitation')
  invite(@Caller() by: string, @Param('id', valid(name)) id: string, @Body() body: unknown) {
    return this.resourceManagers.invite(by, id, validityOf(body));
  }
}

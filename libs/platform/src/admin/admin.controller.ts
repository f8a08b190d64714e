import { personId } from '@nearproof/protocol';
import { Controller, Delete, Get, Post } from '@nestjs/common';
import { z } from 'zod';
import { Caller } from '../http/access.js';
import { Summary } from '../http/contract.js';
import { Input, PathInput } from '../http/input.js';
import { Administrators } from './administrators.js';

const newAdministrator = z.strictObject({ name: personId });

@Controller('v1/admin')
export class AdminController {
  constructor(private readonly administrators: Administrators) {}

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

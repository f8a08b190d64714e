import { Caller, valid } from '@nearproof/platform';
import { name, parse } from '@nearproof/protocol';
import { Body, Controller, Delete, Get, Param, Post } from '@nestjs/common';
import { z } from 'zod';
import { Guards } from './guards.js';

const newGuard = z.strictObject({ name, resources: z.array(name).min(1).nullable().default(null) });

@Controller('v1/admin/guards')
export class GuardsController {
  constructor(private readonly guards: Guards) {}

  @Get()
  list() {
    return this.guards.list();
  }

  @Post()
  add(@Caller() by: string, @Body() body: unknown) {
    return this.guards.add(by, parse(newGuard, body));
  }

  @Delete(':name')
  remove(@Caller() by: string, @Param('name', valid(name)) guard: string) {
    return this.guards.remove(by, guard);
  }
}

import { Caller, valid } from '@nearproof/platform';
import { parse, personId, text } from '@nearproof/protocol';
import { Body, Controller, Param, Put } from '@nestjs/common';
import { z } from 'zod';
import { lockable, Locks, type Lockable } from './locks.js';

const lockRequest = z.strictObject({ locked: z.boolean(), note: text.optional() });

@Controller('v1/admin')
export class LocksController {
  constructor(private readonly locks: Locks) {}

  @Put(':collection/:id/lock')
  set(
    @Caller() by: string,
    @Param('collection', valid(lockable)) collection: Lockable,
    @Param('id', valid(personId)) id: string,
    @Body() body: unknown,
  ) {
    return this.locks.set(by, { collection, id, ...parse(lockRequest, body) });
  }
}

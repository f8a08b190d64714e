import { Caller, Input, PathInput, Summary } from '@nearproof/platform';
import { personId, text } from '@nearproof/protocol';
import { Controller, Put } from '@nestjs/common';
import { z } from 'zod';
import { lockable, Locks, type Lockable } from './locks.js';

const lockRequest = z.strictObject({ locked: z.boolean(), note: text.optional() });

@Controller('v1/admin')
export class LocksController {
  constructor(private readonly locks: Locks) {}

  @Put(':collection/:id/lock')
  @Summary('Lock or unlock a person, phone, device or Resource Manager')
  set(
    @Caller() by: string,
    @PathInput('collection', lockable) collection: Lockable,
    @PathInput('id', personId) id: string,
    @Input(lockRequest) body: z.infer<typeof lockRequest>,
  ) {
    return this.locks.set(by, { collection, id, ...body });
  }
}

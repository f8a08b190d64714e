import { Caller, valid } from '@nearproof/platform';
import { name, parse, PROOF_KINDS } from '@nearproof/protocol';
import { Body, Controller, Delete, Get, Param, Post } from '@nestjs/common';
import { z } from 'zod';
import { validityOf } from '../enrolment/validity.js';
import { Devices } from './devices.js';

const newDevice = z.strictObject({ name, at: name, kind: z.enum(PROOF_KINDS) });

@Controller('v1/admin/devices')
export class DevicesController {
  constructor(private readonly devices: Devices) {}

  @Get()
  list() {
    return this.devices.list();
  }

  @Post()
  add(@Caller() by: string, @Body() body: unknown) {
    return this.devices.add(by, parse(newDevice, body));
  }

  @Delete(':name')
  remove(@Caller() by: string, @Param('name', valid(name)) device: string) {
    return this.devices.remove(by, device);
  }

  @Post(':name/invitation')
  invite(@Caller() by: string, @Param('name', valid(name)) device: string, @Body() body: unknown) {
    return this.devices.invite(by, device, validityOf(body));
  }
}

import { Caller, Database, valid } from '@nearproof/platform';
import { duration, toMilliseconds } from '@nearproof/policy';
import { eidResync, eidSetup, name, newDevice, parse, tagSetup, text } from '@nearproof/protocol';
import { Body, Controller, Delete, Get, Param, Post, Put } from '@nestjs/common';
import { z } from 'zod';
import { validityOf } from '../enrolment/validity.js';
import { DeviceImports } from './device-imports.js';
import { DeviceKeys } from './device-keys.js';
import { Devices } from './devices.js';
import { StockDevices } from './stock-devices.js';

const MAX_IMPORTED = 2000;

const importRequest = z.strictObject({
  devices: z.array(z.unknown()).max(MAX_IMPORTED),
  validFor: z.unknown().optional(),
});
const rotation = z.strictObject({ overlap: duration('0s', '30d').default('1h') }).prefault({});
const revocation = z.strictObject({ note: text.optional() }).prefault({});
const Name = () => Param('name', valid(name));

@Controller('v1/admin/devices')
export class DevicesController {
  constructor(
    private readonly database: Database,
    private readonly devices: Devices,
    private readonly keys: DeviceKeys,
    private readonly stock: StockDevices,
    private readonly imports: DeviceImports,
  ) {}

  @Get()
  list() {
    return this.devices.list();
  }

  @Get('health')
  health() {
    return this.devices.health();
  }

  @Post()
  add(@Caller() by: string, @Body() body: unknown) {
    return this.database.changingRules((tx) => this.devices.add(tx, by, parse(newDevice, body)));
  }

  @Post('import')
  import(@Caller() by: string, @Body() body: unknown) {
    const { devices, validFor } = parse(importRequest, body);
    return this.database.changingRules((tx) => this.imports.run(tx, by, devices, validityOf({ validFor })));
  }

  @Delete(':name')
  remove(@Caller() by: string, @Name() device: string) {
    return this.database.changingRules((tx) => this.devices.remove(tx, by, device));
  }

  @Post(':name/invitation')
  invite(@Caller() by: string, @Name() device: string, @Body() body: unknown) {
    return this.database.changingRules((tx) => this.keys.invite(tx, by, device, validityOf(body)));
  }

  @Post(':name/rotate')
  rotate(@Caller() by: string, @Name() device: string, @Body() body: unknown) {
    const overlapMs = toMilliseconds(parse(rotation, body).overlap);
    return this.database.changingRules((tx) => this.keys.rotate(tx, by, device, overlapMs));
  }

  @Post(':name/revoke')
  revoke(@Caller() by: string, @Name() device: string, @Body() body: unknown) {
    return this.database.changingRules((tx) =>
      this.devices.revoke(tx, by, device, parse(revocation, body).note),
    );
  }

  @Put(':name/tag')
  setTag(@Caller() by: string, @Name() device: string, @Body() body: unknown) {
    return this.database.changingRules((tx) => this.stock.setTag(tx, by, device, parse(tagSetup, body)));
  }

  @Put(':name/eid')
  setEid(@Caller() by: string, @Name() device: string, @Body() body: unknown) {
    return this.database.changingRules((tx) => this.stock.setEid(tx, by, device, parse(eidSetup, body)));
  }

  @Post(':name/resync')
  resynchronise(@Caller() by: string, @Name() device: string, @Body() body: unknown) {
    return this.database.changingRules((tx) =>
      this.stock.resynchronise(tx, by, device, parse(eidResync, body)),
    );
  }
}

import { Caller, checkedLater, Database, Input, Needs, PathInput, Summary } from '@nearproof/platform';
import { duration, toMilliseconds } from '@nearproof/policy';
import {
  eidResync,
  eidSetup,
  importedDevice,
  name,
  newDevice,
  noted,
  tagSetup,
  type EidResync,
  type EidSetup,
  type NewDevice,
  type Noted,
  type TagSetup,
} from '@nearproof/protocol';
import { Controller, Delete, Get, Post, Put } from '@nestjs/common';
import { z } from 'zod';
import { invitationRequest, validFor, validityOf, type InvitationRequest } from '../enrolment/validity.js';
import { DeviceImports } from './device-imports.js';
import { DeviceKeys } from './device-keys.js';
import { Devices } from './devices.js';
import { StockDevices } from './stock-devices.js';

const MAX_IMPORTED = 2000;

const importRequest = z.strictObject({
  devices: z.array(checkedLater(importedDevice)).max(MAX_IMPORTED),
  validFor,
});
const rotation = z.strictObject({ overlap: duration('0s', '30d').default('1h') }).prefault({});
const Name = () => PathInput('name', name);

@Controller('v1/admin/devices')
export class DevicesController {
  constructor(
    private readonly database: Database,
    private readonly devices: Devices,
    private readonly keys: DeviceKeys,
    private readonly stock: StockDevices,
    private readonly imports: DeviceImports,
  ) {}

  @Needs('viewer')
  @Get()
  @Summary('List devices')
  list() {
    return this.devices.list();
  }

  @Needs('viewer')
  @Get('health')
  @Summary('Report the health of each device')
  health() {
    return this.devices.health();
  }

  @Post()
  @Summary('Add a device')
  add(@Caller() by: string, @Input(newDevice) body: NewDevice) {
    return this.database.changingRules((tx) => this.devices.add(tx, by, body));
  }

  @Post('import')
  @Summary('Add and provision many devices, all or none')
  import(@Caller() by: string, @Input(importRequest) body: z.infer<typeof importRequest>) {
    return this.database.changingRules((tx) => this.imports.run(tx, by, body.devices, validityOf(body)));
  }

  @Delete(':name')
  @Summary('Remove a device')
  remove(@Caller() by: string, @Name() device: string, @Input(noted) { note }: Noted) {
    return this.database.changingRules((tx) => this.devices.remove(tx, by, device, note));
  }

  @Post(':name/invitation')
  @Summary('Make a one-time code that enrols a device')
  invite(@Caller() by: string, @Name() device: string, @Input(invitationRequest) body: InvitationRequest) {
    return this.database.changingRules((tx) => this.keys.invite(tx, by, device, validityOf(body)));
  }

  @Post(':name/rotate')
  @Summary('Rotate a device’s key')
  rotate(@Caller() by: string, @Name() device: string, @Input(rotation) body: z.infer<typeof rotation>) {
    const overlapMs = toMilliseconds(body.overlap);
    return this.database.changingRules((tx) => this.keys.rotate(tx, by, device, overlapMs));
  }

  @Post(':name/revoke')
  @Summary('Revoke a device’s key')
  revoke(@Caller() by: string, @Name() device: string, @Input(noted) body: Noted) {
    return this.database.changingRules((tx) => this.devices.revoke(tx, by, device, body.note));
  }

  @Put(':name/tag')
  @Summary('Set a tag’s URL and keys')
  setTag(@Caller() by: string, @Name() device: string, @Input(tagSetup) body: TagSetup) {
    return this.database.changingRules((tx) => this.stock.setTag(tx, by, device, body));
  }

  @Put(':name/eid')
  @Summary('Set an Eddystone-EID beacon’s key and clock')
  setEid(@Caller() by: string, @Name() device: string, @Input(eidSetup) body: EidSetup) {
    return this.database.changingRules((tx) => this.stock.setEid(tx, by, device, body));
  }

  @Post(':name/resync')
  @Summary('Resynchronise an Eddystone-EID beacon’s clock')
  resynchronise(@Caller() by: string, @Name() device: string, @Input(eidResync) body: EidResync) {
    return this.database.changingRules((tx) => this.stock.resynchronise(tx, by, device, body));
  }
}

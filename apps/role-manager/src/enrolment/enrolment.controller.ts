import { Public } from '@nearproof/platform';
import { machineEnrolment, parse, phoneEnrolment, ROLE_MANAGER_PATHS } from '@nearproof/protocol';
import { Body, Controller, Post } from '@nestjs/common';
import { DeviceKeys } from '../devices/device-keys.js';
import { PhoneEnrolments } from '../phones/phone-enrolments.js';
import { ResourceManagers } from '../resource-managers/resource-managers.js';

/** Public, because the one-time code in each body is the credential. */
@Public()
@Controller()
export class EnrolmentController {
  constructor(
    private readonly phones: PhoneEnrolments,
    private readonly devices: DeviceKeys,
    private readonly resourceManagers: ResourceManagers,
  ) {}

  @Post(ROLE_MANAGER_PATHS.enrolPhone)
  phone(@Body() body: unknown) {
    return this.phones.enrol(parse(phoneEnrolment, body));
  }

  @Post(ROLE_MANAGER_PATHS.enrolDevice)
  device(@Body() body: unknown) {
    return this.devices.enrol(parse(machineEnrolment, body));
  }

  @Post(ROLE_MANAGER_PATHS.enrolResourceManager)
  resourceManager(@Body() body: unknown) {
    return this.resourceManagers.enrol(parse(machineEnrolment, body));
  }
}

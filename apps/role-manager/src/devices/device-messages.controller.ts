import { Public } from '@nearproof/platform';
import { typeOf } from '@nearproof/proof';
import { BINARY, NearproofError, ROLE_MANAGER_PATHS } from '@nearproof/protocol';
import { Body, Controller, HttpCode, Post, StreamableFile } from '@nestjs/common';
import { ExitReports } from './exit-reports.js';
import { Heartbeats } from './heartbeats.js';

/** Public, because the MAC in each message is the credential. */
@Public()
@Controller()
export class DeviceMessagesController {
  constructor(
    private readonly heartbeats: Heartbeats,
    private readonly exits: ExitReports,
  ) {}

  @Post(ROLE_MANAGER_PATHS.device)
  @HttpCode(200)
  async receive(@Body() message: unknown) {
    if (!Buffer.isBuffer(message)) throw new NearproofError('invalid_request', `The body must be ${BINARY}.`);
    if (typeOf(message) === 'heartbeat')
      return new StreamableFile(Buffer.from(await this.heartbeats.answer(message)), { type: BINARY });
    await this.exits.receive(message);
    return {};
  }
}

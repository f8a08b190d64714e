import { Controller, Get } from '@nestjs/common';
import { Public } from './access.js';

@Controller()
export class HealthController {
  /** Says that the process answers, and nothing about what it depends on. */
  @Public()
  @Get('healthz')
  alive() {
    return { status: 'ok' };
  }
}

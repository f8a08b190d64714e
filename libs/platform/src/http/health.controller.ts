import { Controller, Get } from '@nestjs/common';
import { Public } from './access.js';
import { Summary } from './contract.js';

@Controller()
export class HealthController {
  /** Says that the process answers, and nothing about what it depends on. */
  @Public()
  @Get('healthz')
  @Summary('Check that the process answers')
  alive() {
    return { status: 'ok' };
  }
}

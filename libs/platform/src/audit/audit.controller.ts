import { Controller, Get, HttpCode, Post } from '@nestjs/common';
import { z } from 'zod';
import { Summary } from '../http/contract.js';
import { Input, QueryInput } from '../http/input.js';
import { Audit, auditQuery } from './audit.js';
import { Checkpoints } from './checkpoints.js';
import { Verification } from './verification.js';

const verification = z
  .strictObject({ after: z.int().min(0).default(0), checkpoint: z.string().optional() })
  .prefault({});

@Controller('v1/admin/audit')
export class AuditController {
  constructor(
    private readonly audit: Audit,
    private readonly verification: Verification,
    private readonly checkpoints: Checkpoints,
  ) {}

  @Get()
  @Summary('Search the audit trail')
  list(@QueryInput(auditQuery) query: z.infer<typeof auditQuery>) {
    return this.audit.list(query);
  }

  @Post('verify')
  @HttpCode(200)
  @Summary('Check one page of the audit trail, and perhaps a checkpoint')
  async verify(@Input(verification) { after, checkpoint }: z.infer<typeof verification>) {
    const page = await this.verification.page(after);
    if (checkpoint !== undefined) page.damage.push(...(await this.checkpoints.check(checkpoint)));
    return page;
  }

  @Get('checkpoint')
  @Summary('Sign a checkpoint of the audit trail, to keep elsewhere')
  checkpoint() {
    return this.checkpoints.make();
  }
}

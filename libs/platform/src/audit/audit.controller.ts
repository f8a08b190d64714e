import type { StaffMember } from '@nearproof/protocol';
import { Controller, Get, HttpCode, Post } from '@nestjs/common';
import { z } from 'zod';
import { Acting, Needs, WithinDomain } from '../http/access.js';
import { Summary } from '../http/contract.js';
import { Input } from '../http/input.js';
import { Checkpoints } from './checkpoints.js';
import { countRequest, Search, searchRequest } from './search.js';
import { Verification } from './verification.js';

const verification = z
  .strictObject({ after: z.int().min(0).default(0), checkpoint: z.string().optional() })
  .prefault({});

@Needs('auditor')
@Controller('v1/admin/audit')
export class AuditController {
  constructor(
    private readonly trail: Search,
    private readonly verification: Verification,
    private readonly checkpoints: Checkpoints,
  ) {}

  @WithinDomain()
  @Needs('viewer')
  @Post('search')
  @HttpCode(200)
  @Summary('Search the audit trail')
  search(@Acting() by: StaffMember, @Input(searchRequest.prefault({})) body: z.infer<typeof searchRequest>) {
    return this.trail.events(by, body);
  }

  @WithinDomain()
  @Needs('viewer')
  @Post('counts')
  @HttpCode(200)
  @Summary('Count events over time, by type and reason')
  counts(@Acting() by: StaffMember, @Input(countRequest) body: z.infer<typeof countRequest>) {
    return this.trail.counts(by, body);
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

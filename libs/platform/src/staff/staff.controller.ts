import { noted, personId, right, RIGHTS, text, type Noted, type StaffMember } from '@nearproof/protocol';
import { Controller, Delete, Get, Post, Put } from '@nestjs/common';
import { z } from 'zod';
import { Acting } from '../http/access.js';
import { Summary } from '../http/contract.js';
import { Input, PathInput } from '../http/input.js';
import { Staff } from './staff.js';

const terms = z.strictObject({
  rights: z
    .array(right)
    .min(1, 'must name at least one')
    .transform((given) => RIGHTS.filter((one) => given.includes(one))),
});
const newAccount = terms.extend({ name: personId, singleSignOn: z.boolean().default(false) });
const newTerms = terms.extend({ note: text.optional() });
const Name = () => PathInput('name', personId);

@Controller('v1/admin/staff')
export class StaffController {
  constructor(private readonly staff: Staff) {}

  @Get()
  @Summary('List staff, with their rights')
  list() {
    return this.staff.list();
  }

  @Post()
  @Summary('Add a member of staff')
  add(@Acting() by: StaffMember, @Input(newAccount) body: z.infer<typeof newAccount>) {
    return this.staff.add(by, body);
  }

  @Put(':name')
  @Summary('Replace the rights of a member of staff')
  change(
    @Acting() by: StaffMember,
    @Name() name: string,
    @Input(newTerms) { rights, note }: z.infer<typeof newTerms>,
  ) {
    return this.staff.change(by, { name, rights }, note);
  }

  @Post(':name/token')
  @Summary('Make a token for the API, and show it once')
  issueToken(@Acting() by: StaffMember, @Name() name: string) {
    return this.staff.issueToken(by, name);
  }

  @Delete(':name')
  @Summary('Remove a member of staff')
  remove(@Acting() by: StaffMember, @Name() name: string, @Input(noted) { note }: Noted) {
    return this.staff.remove(by, name, note);
  }
}

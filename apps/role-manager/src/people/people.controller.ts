import { Caller, Input, Needs, PathInput, Summary } from '@nearproof/platform';
import { newPassword, noted, personId, roleName, type Noted } from '@nearproof/protocol';
import { Controller, Delete, Get, Post, Put } from '@nestjs/common';
import { z } from 'zod';
import { invitationRequest, validityOf, type InvitationRequest } from '../enrolment/validity.js';
import { listedPerson, PeopleImports } from './people-imports.js';
import { People } from './people.js';

const newPerson = z.strictObject({ id: personId, roles: z.array(roleName).default([]) });
const staffList = z.strictObject({ people: z.array(listedPerson) });
const passwordChange = z.strictObject({ password: newPassword });
const Person = () => PathInput('id', personId);
const Role = () => PathInput('role', roleName);

@Controller('v1/admin')
export class PeopleController {
  constructor(
    private readonly people: People,
    private readonly imports: PeopleImports,
  ) {}

  @Needs('auditor', 'operator', 'administrator')
  @Get('people')
  @Summary('List people')
  list() {
    return this.people.list();
  }

  @Needs('auditor', 'operator', 'administrator')
  @Get('phones')
  @Summary('List phones')
  listPhones() {
    return this.people.listPhones();
  }

  @Post('people')
  @Summary('Add a person')
  add(@Caller() by: string, @Input(newPerson) body: z.infer<typeof newPerson>) {
    return this.people.add(by, body.id, body.roles);
  }

  @Post('people/import')
  @Summary('Add many people and their roles, all or none')
  import(@Caller() by: string, @Input(staffList) body: z.infer<typeof staffList>) {
    return this.imports.run(by, body.people);
  }

  @Put('people/:id/roles/:role')
  @Summary('Assign a role to a person')
  assign(@Caller() by: string, @Person() id: string, @Role() role: string) {
    return this.people.assign(by, id, role);
  }

  @Delete('people/:id/roles/:role')
  @Summary('Take a role from a person')
  unassign(@Caller() by: string, @Person() id: string, @Role() role: string, @Input(noted) { note }: Noted) {
    return this.people.unassign(by, id, role, note);
  }

  @Put('people/:id/password')
  @Summary('Set a person’s password')
  setPassword(
    @Caller() by: string,
    @Person() id: string,
    @Input(passwordChange) body: z.infer<typeof passwordChange>,
  ) {
    return this.people.setPassword(by, id, body.password);
  }

  @Post('people/:id/invitation')
  @Summary('Make a one-time code that enrols a person on a phone')
  invite(@Caller() by: string, @Person() id: string, @Input(invitationRequest) body: InvitationRequest) {
    return this.people.invite(by, id, validityOf(body));
  }
}

import { Caller, valid } from '@nearproof/platform';
import { newPassword, parse, personId, roleName } from '@nearproof/protocol';
import { Body, Controller, Delete, Get, Param, Post, Put } from '@nestjs/common';
import { z } from 'zod';
import { validityOf } from '../enrolment/validity.js';
import { listedPerson, PeopleImports } from './people-imports.js';
import { People } from './people.js';

const newPerson = z.strictObject({ id: personId, roles: z.array(roleName).default([]) });
const staffList = z.strictObject({ people: z.array(listedPerson) });
const Person = () => Param('id', valid(personId));
const Role = () => Param('role', valid(roleName));

@Controller('v1/admin')
export class PeopleController {
  constructor(
    private readonly people: People,
    private readonly imports: PeopleImports,
  ) {}

  @Get('people')
  list() {
    return this.people.list();
  }

  @Get('phones')
  listPhones() {
    return this.people.listPhones();
  }

  @Post('people')
  add(@Caller() by: string, @Body() body: unknown) {
    const { id, roles } = parse(newPerson, body);
    return this.people.add(by, id, roles);
  }

  @Post('people/import')
  import(@Caller() by: string, @Body() body: unknown) {
    return this.imports.run(by, parse(staffList, body).people);
  }

  @Put('people/:id/roles/:role')
  assign(@Caller() by: string, @Person() id: string, @Role() role: string) {
    return this.people.assign(by, id, role);
  }

  @Delete('people/:id/roles/:role')
  unassign(@Caller() by: string, @Person() id: string, @Role() role: string) {
    return this.people.unassign(by, id, role);
  }

  @Put('people/:id/password')
  setPassword(@Caller() by: string, @Person() id: string, @Body() body: unknown) {
    return this.people.setPassword(by, id, parse(z.strictObject({ password: newPassword }), body).password);
  }

  @Post('people/:id/invitation')
  invite(@Caller() by: string, @Person() id: string, @Body() body: unknown) {
    return this.people.invite(by, id, validityOf(body));
  }
}

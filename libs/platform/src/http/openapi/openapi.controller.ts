import { Controller, Get } from '@nestjs/common';
import { Public } from '../access.js';
import { Summary } from '../contract.js';
import { OpenApiDocument } from './document.js';

@Controller()
export class OpenApiController {
  constructor(private readonly document: OpenApiDocument) {}

  /** Public, because it comes from the code alone and says nothing of this site. */
  @Public()
  @Get('openapi.json')
  @Summary('Describe this API in OpenAPI 3.1')
  show() {
    return this.document.content;
  }
}

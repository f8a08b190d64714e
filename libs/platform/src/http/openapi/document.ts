import type { Type } from '@nestjs/common';
import type { SecurityScheme } from '../access.js';
import { operationOf, PATH_PARAMETER } from './operation.js';
import { routesOf } from './routes.js';
import { Schemas } from './schemas.js';

/** The `v1` in the paths, which does not change with each release. */
const API_VERSION = '1';
const BEARER: SecurityScheme = { type: 'http', scheme: 'bearer' };

/** A manager's OpenAPI 3.1 document. It is built on first use, so it costs a start nothing. */
export class OpenApiDocument {
  #built?: object;

  constructor(
    private readonly title: string,
    private readonly controllers: readonly Type[],
  ) {}

  get content(): object {
    return (this.#built ??= this.#build());
  }

  #build(): object {
    const schemas = new Schemas();
    const paths: Record<string, Record<string, object>> = {};
    const securitySchemes: Record<string, SecurityScheme> = {};
    for (const route of this.controllers.flatMap(routesOf)) {
      const item = (paths[route.path.replace(PATH_PARAMETER, '{$1}')] ??= {});
      item[route.method] = operationOf(route, schemas);
      if (route.access !== 'public') securitySchemes[route.access.name] = route.access.scheme ?? BEARER;
    }
    return {
      openapi: '3.1.0',
      info: { title: this.title, version: API_VERSION },
      paths,
      components: { schemas: schemas.components, securitySchemes },
    };
  }
}

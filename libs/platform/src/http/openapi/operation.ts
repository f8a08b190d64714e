import { BINARY } from '@nearproof/protocol';
import { z } from 'zod';
import { laterSchemaOf } from '../checked-later.js';
import { errorBody } from '../error.filter.js';
import { JSON_TYPE } from '../input.js';
import type { Route } from './routes.js';
import type { Schemas } from './schemas.js';

export const PATH_PARAMETER = /:(\w+)/g;

/** A route as an OpenAPI Operation Object. What the route does not declare is left unsaid. */
export function operationOf(route: Route, schemas: Schemas) {
  const parameters = [...pathParameters(route, schemas), ...queryParameters(route, schemas)];
  return {
    operationId: route.id,
    tags: [route.group],
    summary: route.contract.summary,
    security: securityOf(route),
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: requestBody(route, schemas),
    responses: responses(route, schemas),
  };
}

function securityOf({ access, needs }: Route) {
  if (access === 'public') return [];
  return needs.length > 0 ? needs.map((right) => ({ [access.name]: [right] })) : [{ [access.name]: [] }];
}

function pathParameters({ id, path, contract }: Route, schemas: Schemas) {
  return [...path.matchAll(PATH_PARAMETER)].map(([, name = '']) => {
    const schema = schemas.describe(contract.path?.[name] ?? z.string(), `${id}Path`);
    return { name, in: 'path', required: true, schema };
  });
}

function queryParameters({ id, contract }: Route, schemas: Schemas) {
  return Object.entries<z.ZodType>(contract.query?.shape ?? {}).map(([name, field]) => {
    return { name, in: 'query', required: isRequired(field), schema: schemas.describe(field, `${id}Query`) };
  });
}

function requestBody({ id, readsBody, contract: { body } }: Route, schemas: Schemas) {
  if (!body) return readsBody ? { content: { '*/*': {} } } : undefined;
  const { mediaType, schema } = body;
  // OpenAPI 3.1 describes raw bytes by their media type alone.
  if (!schema) return { required: true, content: { [mediaType]: {} } };
  return {
    required: isRequired(schema),
    content: { [mediaType]: { schema: schemas.describe(schema, `${id}Request`) } },
  };
}

function responses({ id, status, contract }: Route, schemas: Schemas) {
  const { summary, returns, orBytes } = contract;
  const fails = contract.fails ?? (summary === undefined ? undefined : errorBody);
  const json = (schema: z.ZodType | undefined, name: string) =>
    schema && { [JSON_TYPE]: { schema: schemas.describe(schema, name) } };
  const success = json(returns, `${id}Response`);
  return {
    [status]: { description: 'Done.', content: orBytes ? { ...success, [BINARY]: {} } : success },
    default: { description: 'Refused, or failed.', content: json(fails, `${id}Failure`) },
  };
}

const isRequired = (schema: z.ZodType) => !(laterSchemaOf(schema) ?? schema).safeParse(undefined).success;

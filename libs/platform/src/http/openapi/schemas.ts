import { z } from 'zod';
import { laterSchemaOf } from '../checked-later.js';

export type JsonSchema = z.core.JSONSchema.BaseSchema;

const COMPONENTS = '#/components/schemas/';

/** Turns zod schemas into one document's JSON Schemas, and collects those that are shared or recursive. */
export class Schemas {
  readonly components: Record<string, JsonSchema> = {};
  readonly #names = new Map<z.ZodType, string>();

  /** A schema that has a title or refers to itself becomes a component, under its title or else `fallbackName`. */
  describe(schema: z.ZodType, fallbackName: string): JsonSchema {
    const known = this.#names.get(schema);
    if (known) return { $ref: COMPONENTS + known };

    const title = schema.meta()?.title;
    const wanted = title?.replace(/\W+(\w?)/g, (_gap, first: string) => first.toUpperCase()) ?? fallbackName;
    const converted = this.#convert(schema, fallbackName);
    if (!title && !converted.$defs && !JSON.stringify(converted).includes('"$ref":"#"')) return converted;

    const name = this.#unused(wanted);
    const { $defs = {}, ...root } = rebase(converted, name);
    this.#names.set(schema, name);
    this.components[name] = root;
    for (const [key, definition] of Object.entries($defs)) this.components[`${name}.${key}`] = definition;
    return { $ref: COMPONENTS + name };
  }

  #convert(schema: z.ZodType, name: string): JsonSchema {
    const { $schema, ...converted } = z.toJSONSchema(schema, {
      // For answers too: it leaves objects open, and a later release may add a field.
      io: 'input',
      unrepresentable: 'any',
      override: ({ zodSchema, jsonSchema }) => {
        const later = laterSchemaOf(zodSchema);
        if (later) Object.assign(jsonSchema, this.describe(later, name));
      },
    });
    return converted;
  }

  #unused(name: string): string {
    return name in this.components ? this.#unused(`${name}_`) : name;
  }
}

/** zod's references start at the schema, but in an OpenAPI document `#` is the whole document. */
function rebase(schema: JsonSchema, name: string): JsonSchema {
  return JSON.parse(JSON.stringify(schema), (key, value: unknown) => {
    if (key !== '$ref' || typeof value !== 'string') return value;
    return value === '#' ? COMPONENTS + name : value.replace('#/$defs/', `${COMPONENTS}${name}.`);
  }) as JsonSchema;
}

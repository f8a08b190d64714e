import { z } from 'zod';

const standsFor = new WeakMap<object, z.ZodType>();

/** Lets any value through, and is documented as `schema`. For a body or field that the handler checks itself. */
export function checkedLater(schema: z.ZodType): z.ZodUnknown {
  const placeholder = z.unknown();
  standsFor.set(placeholder, schema);
  return placeholder;
}

/** The schema that was given to `checkedLater`, if that is what made `placeholder`. */
export const laterSchemaOf = (placeholder: object): z.ZodType | undefined => standsFor.get(placeholder);

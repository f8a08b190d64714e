// Pieces of schema that both policy files use.
import { z } from 'zod';
import { suggest } from './suggest.js';

/** An object whose unknown keys are errors, each with a suggestion. `example` shows how to write out a bare word. */
export const mapping = <Shape extends z.core.$ZodLooseShape>(
  shape: Shape,
  example?: (text: string) => string,
) =>
  z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => `is not a known key${suggest(key, Object.keys(shape))}`).join('\n')
        : typeof issue.input === 'string' && example
          ? `must be written out, as in ${example(issue.input)}`
          : undefined,
  });

/** A section whose entries are all commented out reads as null. */
export const section = <Value extends z.ZodType>(key: z.ZodString, value: Value) =>
  z
    .record(key, value)
    .nullish()
    .transform((entries) => entries ?? {});

/** For a refinement that means nothing until the fields are right. */
export const ifWellFormed = (error: string) => ({
  error,
  when: ({ issues }: z.core.ParsePayload) => issues.length === 0,
});

/** A list entry that is a role's name, or `{ role, ... }` with more to say. */
export const spelledOut = <Entry extends { role: string }>(
  entry: string | Entry,
): Partial<Entry> & { role: string } => (typeof entry === 'string' ? ({ role: entry } as Entry) : entry);

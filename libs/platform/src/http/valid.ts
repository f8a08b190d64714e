import { parse } from '@nearproof/protocol';
import type { PipeTransform } from '@nestjs/common';
import { z } from 'zod';

/** Validates one path parameter, naming it in the error. */
export const valid = (schema: z.ZodType): PipeTransform => ({
  transform: (value: unknown, { data: key = 'value' }) =>
    parse(z.object({ [key]: schema }), { [key]: value })[key],
});

import { z } from 'zod';

export const isoTime = z
  .union(
    [z.iso.datetime({ offset: true }), z.iso.datetime({ offset: true, precision: -1 })],
    'must be a date and time with its offset, such as 2027-03-05T22:30:00Z',
  )
  .refine(
    (text) => /^\d{4}-/.test(new Date(Date.parse(text) || 0).toISOString()) && !text.startsWith('0'),
    'must be between the years 1000 and 9999',
  )
  .transform((text) => new Date(text).toISOString());

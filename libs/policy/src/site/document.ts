import { name, personId, PROOF_KINDS, roleName } from '@nearproof/protocol';
import { z } from 'zod';
import { duration } from '../duration.js';

export const DAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

const position = z.array(z.number()).min(2).max(4);
const rings = z.array(z.array(position).min(4)).min(1);

export const geometry = z.discriminatedUnion('type', [
  z.object({ type: z.literal('Polygon'), coordinates: rings }),
  z.object({ type: z.literal('MultiPolygon'), coordinates: z.array(rings).min(1) }),
]);
export type Geometry = z.infer<typeof geometry>;

const place = z.strictObject({
  type: name.describe('What a role template’s "per" matches.'),
  within: z.union([name, z.array(name)], 'must be the name of a place, or a list of them').optional(),
  name: z
    .string()
    .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'must be one line')
    .optional()
    .describe('For people to read.'),
  levels: z.array(z.number()).optional(),
  geometry: geometry.optional().describe('A GeoJSON Polygon or MultiPolygon.'),
  plan: z
    .string()
    .min(1)
    .optional()
    .describe('A folder with one GeoJSON file for each floor, or one such file.'),
});
export type PlaceEntry = z.infer<typeof place>;

const TIME_RULE = 'must be a time of day such as "06:00"';
const schedule = z.strictObject({
  days: z
    .array(z.enum(DAYS))
    .min(1)
    .optional()
    .describe('The days on which a window starts. Default: every day.'),
  from: z
    .string(TIME_RULE)
    .regex(/^([01]?\d|2[0-3]):[0-5]\d$/, TIME_RULE)
    .optional(),
  to: z
    .string(TIME_RULE)
    .regex(/^(([01]?\d|2[0-3]):[0-5]\d|24:00)$/, TIME_RULE)
    .optional(),
});
export type ScheduleEntry = z.infer<typeof schedule>;

export interface Condition {
  all?: Condition[];
  any?: Condition[];
  not?: Condition;
  during?: string;
  at?: string;
}

const condition: z.ZodType<Condition, Condition> = z
  .lazy(() =>
    z.strictObject({
      all: z.array(condition).min(1).optional(),
      any: z.array(condition).min(1).optional(),
      not: condition.optional(),
      during: name.optional().describe('A schedule.'),
      at: name.optional().describe('A place.'),
    }),
  )
  .refine((entry) => Object.keys(entry).length === 1, {
    error: 'must have exactly one of all, any, not, during and at',
    when: ({ issues }) => issues.length === 0,
  })
  .meta({ id: 'condition', minProperties: 1, maxProperties: 1 });

const role = z
  .strictObject({
    per: name.optional().describe('A type of place: the role has one instance for each such place.'),
    in: name.optional().describe('The one place where the role applies.'),
    inherits: z.array(name).optional(),
    when: condition.optional(),
    delegable: z.boolean().optional(),
  })
  .refine((entry) => (entry.per === undefined) !== (entry.in === undefined), 'needs either "per" or "in"');
export type RoleEntry = z.infer<typeof role>;

const separation = z.strictObject({
  roles: z.array(roleName).min(1),
  limit: z.int().min(2).default(2).describe('Having this many of the roles is forbidden.'),
  phase: z.enum(['assignment', 'activation', 'enabling']).default('activation'),
  onConflict: z.enum(['replace', 'refuse']).default('replace'),
  strict: z.boolean().default(false).describe('A new ticket waits until the old ones are dead everywhere.'),
});
export type SeparationRule = z.infer<typeof separation>;

const device = z.strictObject({
  at: name,
  point: position.optional().describe('Longitude and latitude: picks the smallest place inside "at".'),
  kind: z.enum(PROOF_KINDS),
  exit: z
    .boolean()
    .optional()
    .describe('The device reports each tap itself, which can only take access away.'),
});

const travel = z.strictObject({
  maxSpeed: z
    .number()
    .positive()
    .optional()
    .describe('In metres a second, between places with geometry. Default: 10.'),
  times: z
    .array(z.strictObject({ between: z.tuple([name, name]), atLeast: duration('1s', '7d') }))
    .optional(),
});

/** A section whose entries are all commented out reads as null. */
const section = <Value extends z.ZodType>(key: z.ZodString, value: Value) =>
  z
    .record(key, value)
    .nullish()
    .transform((entries) => entries ?? {});

export const siteDocument = z
  .strictObject({
    version: z.literal(1, 'must be 1, with no quotes'),
    timezone: z.string().optional().describe('An IANA time zone. Needed when there are schedules.'),
    places: section(name, place),
    schedules: section(name, schedule),
    roles: section(name, role),
    separation: z
      .array(separation)
      .nullish()
      .transform((rules) => rules ?? []),
    users: section(personId, z.strictObject({ roles: z.array(roleName).default([]) })),
    devices: section(name, device),
    travel: travel.optional().describe('Movement faster than this is flagged in the audit trail.'),
  })
  .meta({ title: 'Nearproof site policy' });
export type SiteDocument = z.infer<typeof siteDocument>;

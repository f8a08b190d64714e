import { managerSettings, milliseconds, port } from '@nearproof/platform';
import { MAX_LEASE_MS } from '@nearproof/protocol';
import { z } from 'zod';

export const settingsSchema = managerSettings.extend({
  NEARPROOF_PORT: port(7421),
  NEARPROOF_LINK_PORT: port(7422),
  NEARPROOF_LEASE_MS: milliseconds(5000, 2000, MAX_LEASE_MS),
  NEARPROOF_CLOCK_SKEW_MS: milliseconds(2000, 0, 60_000),
  /** Set by `up --simulate`, for the console to move the sample people. */
  NEARPROOF_SIMULATION: z.url({ hostname: /^127\.0\.0\.1$/ }).optional(),
  NEARPROOF_SIMULATION_TOKEN: z.string().optional(),
});

export type Settings = z.infer<typeof settingsSchema>;
export const SETTINGS = Symbol('settings');

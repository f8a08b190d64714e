import { port, serviceSettings } from '@nearproof/platform/core';
import { z } from 'zod';

export const settingsSchema = serviceSettings.extend({
  NEARPROOF_DRIVER: z.enum(['simulator']),
  NEARPROOF_KEYSTORE: z.string(),
  NEARPROOF_PORT: port(7423),
  NEARPROOF_ROLE_MANAGER: z.string().default('http://127.0.0.1:7421'),
  /** One process may serve several devices, each enrolled with its own code. */
  NEARPROOF_ENROLMENT_CODE: z
    .string()
    .default('')
    .transform((codes) => codes.split(',').filter(Boolean)),
});

export type Settings = z.infer<typeof settingsSchema>;
export const SETTINGS = Symbol('settings');
export const DRIVER = Symbol('driver');

import { managerSettings, port } from '@nearproof/platform';
import { z } from 'zod';

export const settingsSchema = managerSettings.extend({
  NEARPROOF_PORT: port(7420),
  NEARPROOF_ISSUER: z.string().optional(),
  NEARPROOF_ROLE_MANAGER: z.string().default('http://127.0.0.1:7421'),
  NEARPROOF_ROLE_MANAGER_LINK: z
    .string()
    .regex(/^\S+:\d{1,5}$/, 'must be host:port')
    .default('127.0.0.1:7422'),
  NEARPROOF_ENROLMENT_CODE: z.string().optional(),
  NEARPROOF_WORKER: z.stringbool().default(true),
});

export type Settings = z.infer<typeof settingsSchema>;
export const SETTINGS = Symbol('settings');

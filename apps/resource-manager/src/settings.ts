import { managerSettings, port, roleManagerSettings } from '@nearproof/platform';
import { TICKET_ALGORITHMS } from '@nearproof/protocol';
import { z } from 'zod';

export const settingsSchema = managerSettings.extend({
  NEARPROOF_PORT: port(7420),
  NEARPROOF_ISSUER: z.string().optional(),
  NEARPROOF_TICKET_ALGORITHM: z.enum(TICKET_ALGORITHMS).default('ES256'),
  ...roleManagerSettings,
  NEARPROOF_ENROLMENT_CODE: z.string().optional(),
  NEARPROOF_CONSOLE: z.stringbool().default(false),
  NEARPROOF_WORKER: z.stringbool().default(true),
});

export type Settings = z.infer<typeof settingsSchema>;
export const SETTINGS = Symbol('settings');

import { checkSettings } from '@nearproof/platform/core';
import { issuerOf, settingsSchema } from './settings.js';

await checkSettings(settingsSchema, issuerOf);

import { runService } from '@nearproof/platform/core';
import { startLocationDevice } from './index.js';

await runService(() => startLocationDevice(process.env));

import { runService } from '@nearproof/platform/core';
import { startForwardAuth } from './index.js';

await runService(() => startForwardAuth(process.env));

import { runService } from '@nearproof/platform';
import { startRoleManager } from './index.js';

await runService(() => startRoleManager(process.env));

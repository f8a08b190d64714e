import { runService } from '@nearproof/platform';
import { startResourceManager } from './index.js';

await runService(() => startResourceManager(process.env));

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inPackage } from '../../apps/cli/src/package-files.js';
import { expectThat } from './measure.js';

/** From `up --simulate` to its ready line, on a new data directory and then on the same one. */
export async function startUp(): Promise<{ firstMs: number; laterMs: number }> {
  const data = mkdtempSync(join(tmpdir(), 'nearproof-bench-up-'));
  const time = async () => {
    const began = performance.now();
    const flags = ['up', '--simulate', '--json', '--port', '0', '--data', data];
    const up = spawn(process.execPath, [inPackage('bin/nearproof.js'), ...flags], {
      stdio: ['ignore', 'pipe', 'ignore'],
      env: { PATH: process.env.PATH },
    });
    const closed = once(up, 'close');
    const line = String(await Promise.race([once(up.stdout, 'data'), closed]));
    const tookMs = performance.now() - began;
    up.kill('SIGINT');
    await closed;
    expectThat(line.includes('"issuer"'), line);
    return tookMs;
  };
  try {
    return { firstMs: await time(), laterMs: await time() };
  } finally {
    rmSync(data, { recursive: true, force: true });
  }
}

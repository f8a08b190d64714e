import { freePort } from '../../apps/cli/src/local/ports.js';

const reserved = new Set<number>();

/** A free loopback port that this process hands out once only, so it stays free while its program is down. */
export async function reservePort(): Promise<number> {
  for (;;) {
    const port = await freePort();
    if (reserved.has(port)) continue;
    reserved.add(port);
    return port;
  }
}

export const urlOf = (port: number): string => `http://127.0.0.1:${port}`;

import { pause } from '@nearproof/protocol';

const RETRY_MS = 250;

/** Tries until `attempt` neither throws nor resolves to false. At `giveUpAt` it passes on how the last try went. */
export async function persist(giveUpAt: number, attempt: () => Promise<unknown>): Promise<boolean> {
  for (;;) {
    const isLast = Date.now() >= giveUpAt;
    try {
      if ((await attempt()) !== false) return true;
    } catch (error) {
      if (isLast) throw error;
    }
    if (isLast) return false;
    await pause(RETRY_MS);
  }
}

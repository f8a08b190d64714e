import { MAX_WATCHED_SESSIONS, pause, RESOURCE_MANAGER_PATHS, watchResponse } from '@nearproof/protocol';
import type { Messenger } from './messenger.js';
import type { LiveSession } from './session.js';

const RETRY_MS = 1000;

/** Keeps one long poll open to each Resource Manager, to hear of ends and prompts. */
export class Watcher {
  readonly #polls = new Map<string, AbortController>();

  constructor(
    private readonly messenger: Messenger,
    private readonly onPrompt: (session: LiveSession) => void,
  ) {}

  /** Watches exactly these sessions at `issuer` from now on. */
  watch(issuer: string, sessions: readonly LiveSession[]): void {
    this.#polls.get(issuer)?.abort();
    this.#polls.delete(issuer);
    if (sessions.length === 0) return;
    const poll = new AbortController();
    this.#polls.set(issuer, poll);
    void this.#poll(issuer, sessions.slice(-MAX_WATCHED_SESSIONS), poll.signal);
  }

  close(): void {
    for (const issuer of [...this.#polls.keys()]) this.watch(issuer, []);
  }

  async #poll(issuer: string, sessions: readonly LiveSession[], signal: AbortSignal): Promise<void> {
    const find = (id: string) => sessions.find((session) => session.id === id);
    const compose = () => ({
      json: { sessions: sessions.map(({ id, prompted }) => ({ session: id, prompted })) },
      signal,
    });
    while (!signal.aborted) {
      try {
        const url = issuer + RESOURCE_MANAGER_PATHS.watch;
        const news = await this.messenger.post(
          url,
          watchResponse,
          compose,
          this.messenger.pairingWith(issuer),
        );
        for (const { session, reason } of news.ended) find(session)?.end(reason);
        for (const { session: id, deadline } of news.prompts) {
          const session = find(id);
          if (!session) continue;
          session.prompted = deadline;
          if (deadline >= session.deadline) this.onPrompt(session);
        }
      } catch {
        // Nothing is lost: the next poll reports the same state, and each session has its own timers.
        await pause(RETRY_MS, signal);
      }
    }
  }
}

import { NearproofError, Refusal } from '@nearproof/protocol';
import type { Answered, Intent, Operation } from '../history.js';

/** Writes down each operation with when it was sent, and what came back when. */
export class Recorder {
  readonly operations: Operation[] = [];

  /** `send` resolves to whatever the answer adds to the record. Resolves to the record. */
  async attempt<Of extends Intent>(
    intent: Of,
    send: () => Promise<(Partial<Of> & Partial<Answered>) | undefined>,
  ): Promise<Operation<Of>> {
    const sentAt = Date.now();
    const answer = await send().catch((error: unknown) => {
      if (!(error instanceof NearproofError)) throw error;
      return { outcome: error instanceof Refusal ? 'refused' : 'unknown', reason: error.code } as const;
    });
    const operation = { ...intent, sentAt, answeredAt: Date.now(), outcome: 'done' as const, ...answer };
    this.operations.push(operation);
    return operation;
  }
}

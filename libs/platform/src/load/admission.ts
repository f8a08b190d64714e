import { NearproofError } from '@nearproof/protocol';

/** Below the 1,000 messages at which the link stops reading, so that notices always get through. */
const MOST_OF_ALL = 900;

/** Sheds load. What would begin a session goes first, and then confirmations. What only ends access does not pass here. */
export class Admission {
  #underWay = 0;

  constructor(private readonly mostForNew: number) {}

  async admit<Result>(kind: 'new' | 'confirmation', work: () => Promise<Result>): Promise<Result> {
    if (this.#underWay >= (kind === 'new' ? this.mostForNew : MOST_OF_ALL))
      throw new NearproofError('overloaded', 'The service is too busy for this. Try again in a moment.');
    this.#underWay++;
    try {
      return await work();
    } finally {
      this.#underWay--;
    }
  }
}

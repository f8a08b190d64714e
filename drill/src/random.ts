import { createHash } from 'node:crypto';

/** Choices that follow from a seed. Each actor has its own, so that none depends on how the others were scheduled. */
export class Random {
  #drawn = 0;

  constructor(private readonly seed: string) {}

  fork(name: string): Random {
    return new Random(`${this.seed}/${name}`);
  }

  /** A whole number. Both ends are included. */
  between(least: number, most: number): number {
    const drawn = createHash('sha256').update(`${this.seed}#${this.#drawn++}`).digest().readUInt32BE();
    return least + (drawn % (most - least + 1));
  }

  oneIn(times: number): boolean {
    return this.between(1, times) === 1;
  }

  pick<Item>(items: readonly Item[]): Item {
    if (items.length === 0) throw new Error('There is nothing to pick from.');
    return items[this.between(0, items.length - 1)] as Item;
  }

  shuffle<Item>(items: readonly Item[]): Item[] {
    const left = [...items];
    return items.flatMap(() => left.splice(this.between(0, left.length - 1), 1));
  }

  /** Every item once before any comes again, for ever. */
  *deal<Item>(items: readonly Item[]): Generator<Item, never> {
    if (items.length === 0) throw new Error('There is nothing to deal.');
    for (;;) yield* this.shuffle(items);
  }
}

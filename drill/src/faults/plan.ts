import type { Random } from '../random.js';
import { KINDS, WEIGHTS, type Fault, type Kind } from './catalogue.js';

const FAULTS_IN_ROUND = [5, 7] as const;
const STARTS_AFTER_MS = [0, 2500] as const;
/** From well within the lease to more than twice as long. */
const LASTS_MS = [800, 4500] as const;

export interface Planned {
  kind: Kind;
  fault: Fault;
  afterMs: number;
  forMs: number;
  random: Random;
}

/** Every kind once, and then by weight. Each kind goes through all its targets before it returns to one. */
function* deal(catalogue: Record<Kind, Fault[]>, random: Random): Generator<Planned, never> {
  const targets = Object.fromEntries(KINDS.map((kind) => [kind, random.deal(catalogue[kind])]));
  const weighted = KINDS.flatMap((kind) => Array<Kind>(WEIGHTS[kind]).fill(kind));
  for (let deck = KINDS, dealt = 0; ; deck = weighted) {
    for (const kind of random.shuffle(deck)) {
      yield {
        kind,
        fault: (targets[kind] as Generator<Fault, never>).next().value,
        afterMs: random.between(...STARTS_AFTER_MS),
        forMs: random.between(...LASTS_MS),
        random: random.fork(String(dealt++)),
      };
    }
  }
}

/** Rounds of faults without end, the same for the same seed. A fault whose target is taken waits for the next. */
export function* planRounds(catalogue: Record<Kind, Fault[]>, random: Random): Generator<Planned[], never> {
  const dealt = deal(catalogue, random);
  let waiting: Planned[] = [];
  for (;;) {
    const size = random.between(...FAULTS_IN_ROUND);
    const round: Planned[] = [];
    const putOff: Planned[] = [];
    while (round.length < size) {
      const next = waiting.shift() ?? dealt.next().value;
      const isTaken = round.some(({ fault }) => fault.holds.some((part) => next.fault.holds.includes(part)));
      (isTaken ? putOff : round).push(next);
    }
    waiting = [...putOff, ...waiting];
    yield round;
  }
}

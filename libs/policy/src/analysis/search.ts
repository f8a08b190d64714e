import type { PlanStep } from '@nearproof/protocol';
import type { Pausing } from './problem.js';
import { keyOf, type Move, type State } from './state.js';

interface Space {
  start: State;
  movesFrom: (state: State) => Iterable<Move>;
  isGoal: (state: State) => boolean;
}

/** Counts states, over all the searches that one answer needs. */
export interface Meter {
  states: number;
}

export type Outcome =
  | { answer: 'reachable'; plan: PlanStep[] }
  | { answer: 'unreachable'; within?: number }
  | { answer: 'unknown' };

interface Node {
  state: State;
  depth: number;
  from?: { node: Node; step: PlanStep };
}

function planTo(last: Node): PlanStep[] {
  const steps: PlanStep[] = [];
  for (let { from } = last; from; from = from.node.from) steps.push(from.step);
  return steps.reverse();
}

/** Breadth first, so the first plan found is a shortest one. */
export function* search(
  { start, movesFrom, isGoal }: Space,
  meter: Meter,
  { budget, within }: { budget: number; within?: number },
): Pausing<Outcome> {
  if (meter.states >= budget) return { answer: 'unknown' };
  meter.states++;
  if (isGoal(start)) return { answer: 'reachable', plan: [] };

  const found = new Map<string, Node>([[keyOf(start), { state: start, depth: 0 }]]);
  for (const node of found.values()) {
    for (const move of movesFrom(node.state)) {
      yield;
      if (!move) continue;
      const key = keyOf(move.state);
      if (found.has(key)) continue;
      if (node.depth === within) return { answer: 'unreachable', within };
      if (meter.states >= budget) return { answer: 'unknown' };
      meter.states++;
      const next = { state: move.state, depth: node.depth + 1, from: { node, step: move.step } };
      if (isGoal(move.state)) return { answer: 'reachable', plan: planTo(next) };
      found.set(key, next);
    }
  }
  return { answer: 'unreachable' };
}

// What can happen next.
import { objectionTo, type Loan } from '../site/delegation.js';
import { Roster } from '../site/roster.js';
import type { Cast } from './cast.js';
import { changesTo } from './changes.js';
import type { Pausing, Problem } from './problem.js';
import type { Slice } from './slice.js';
import { assignedIn, type Move, type State } from './state.js';

function moveOf(kind: 'delegate' | 'withdraw', loan: Loan, state: State): Move {
  const { giver, receiver: person, role, transfer } = loan;
  const loans = kind === 'delegate' ? [...state.loans, loan] : state.loans.filter((other) => other !== loan);
  return { step: { kind, person, role, giver, transfer }, state: { ...state, loans } };
}

const involvedIn = ({ changed, loans }: State) =>
  new Set([...changed.keys(), ...loans.flatMap(({ giver, receiver }) => [giver, receiver])]);

export class Moves {
  constructor(
    private readonly problem: Problem,
    private readonly slice: Slice,
    private readonly cast: Cast,
  ) {}

  /** Every step that could help. If `alone`, only those that leave other people's assignments as they are. */
  *exact(state: State, { alone = false } = {}): Generator<Move> {
    const { problem, slice } = this;
    const { site, query } = problem;
    const involved = involvedIn(state);
    const standIns = this.cast.groups.flatMap((group) => group.find((one) => !involved.has(one)) ?? []);
    const people = new Set([query.user, ...involved, ...standIns]);
    const roster = yield* this.#rosterOf(state, people);
    if (!roster) return;
    for (const loan of state.loans) roster.lend(loan);

    for (const person of alone ? [query.user] : people)
      for (const move of changesTo(problem, slice.partOf(person), state, roster, person))
        yield yield* this.#settled(move);
    for (const loan of state.loans) yield yield* this.#settled(moveOf('withdraw', loan, state));
    for (const giver of people) {
      for (const role of site.roles.withJuniors(roster.assignedTo(giver), 'either')) {
        if (!slice.lendable.has(role)) continue;
        // A transfer does nothing that a grant does not, except to spare a seat.
        for (const transfer of slice.limited.has(role) ? [false, true] : [false]) {
          const loan = { giver, receiver: query.user, role, transfer };
          yield objectionTo(site, roster, state.loans, loan) ? undefined : moveOf('delegate', loan, state);
        }
      }
    }
  }

  /**
   * The steps open to one person if everyone else did all they could: gave up every seat that the file does not fix,
   * and lent any of `offered`. What these cannot reach, nothing can.
   */
  *hopeful(state: State, person: string, offered: readonly string[]): Generator<Move> {
    const { problem, slice } = this;
    const roster = new Roster(problem.site);
    for (const other of this.cast.seated.filter((one) => one !== person)) {
      for (const role of problem.site.users.get(other) ?? []) roster.assign(other, role);
      yield;
    }
    for (const role of assignedIn(problem, state, person)) roster.assign(person, role);
    for (const loan of state.loans) roster.lend(loan);

    yield* changesTo(problem, slice.partOf(person), state, roster, person);
    for (const loan of state.loans) yield moveOf('withdraw', loan, state);
    for (const role of offered) {
      yield roster.isAuthorised(person, role) || roster.objectionTo(person, role, { takesSeat: false })
        ? undefined
        : moveOf('delegate', { giver: '', receiver: person, role, transfer: true }, state);
    }
  }

  /** The assignments of these people and of all who have a seat, or undefined if they break a rule. */
  *#rosterOf(state: State, people: Iterable<string>): Pausing<Roster | undefined> {
    const roster = new Roster(this.problem.site);
    for (const crowd of [people, this.cast.seated]) {
      for (const person of crowd) {
        if (roster.assignedTo(person).length > 0) continue;
        if (assignedIn(this.problem, state, person).some((role) => roster.assign(person, role)))
          return undefined;
        yield;
      }
    }
    return roster;
  }

  /** Ends the delegations that a move has left without a footing. */
  *#settled(move: Move): Pausing<Move> {
    if (!move || move.state.loans.length === 0) return move;
    const { step, state } = move;
    // A seat that a transfer brought is no seat for an assignment.
    const roster = yield* this.#rosterOf(state, involvedIn(state));
    if (!roster) return undefined;
    const loans: Loan[] = [];
    for (const loan of state.loans) {
      yield;
      if (objectionTo(this.problem.site, roster, loans, loan)) continue;
      roster.lend(loan);
      loans.push(loan);
    }
    return { step, state: { ...state, loans } };
  }
}

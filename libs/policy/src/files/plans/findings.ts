import { PolicyError, refuseIfAny, type Problem } from '../../problems.js';
import type { Feature } from './features.js';

export const fileError = (file: string, message: string): PolicyError =>
  new PolicyError([{ file, path: [], message }]);

function about({ file, index, name, key }: Feature, predicate: string): Problem {
  const label = name && key ? `${name} (${key})` : name || `the feature ${key || 'with no name'}`;
  return { file, path: ['features', index], message: `${label} ${predicate}` };
}

/** Collects what is wrong with a plan, so that one run names all of it. A predicate follows the feature's name. */
export class Findings {
  readonly #errors: Problem[] = [];
  readonly #warnings: Problem[] = [];

  refuse(feature: Feature, predicate: string): void {
    this.#errors.push(about(feature, predicate));
  }

  warn(feature: Feature, predicate: string): void {
    this.#warnings.push(about(feature, predicate));
  }

  warnOfFile(file: string, message: string): void {
    this.#warnings.push({ file, path: [], message });
  }

  /** Throws if anything was refused, and otherwise returns the warnings. */
  close(): Problem[] {
    refuseIfAny(this.#errors);
    return this.#warnings;
  }
}

// What the managers and the command need besides the public entry. Not part of the package's API.
export * from './index.js';
export {
  activate,
  enabledUntil,
  REFUSAL_FOR,
  standings,
  type Position,
  type Standing,
} from './activation.js';
export { differences } from './differences.js';
export { duration, toMilliseconds } from './duration.js';
export { readFloorPlan, type FloorPlan } from './files/floor-plan.js';
export { decodeText } from './files/text.js';
export { describeProblem } from './problems.js';
export { MAX_CONFIRM_EVERY, MAX_PROOF_AGE, type Permission } from './resources.js';
export { isAmong } from './site/roles.js';
export { describeConflict } from './site/separation.js';

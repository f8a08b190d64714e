import { readFileSync } from 'node:fs';
import Sequencer from '@jest/test-sequencer';

const startsPrograms = ({ path }) => Number(readFileSync(path, 'utf8').includes('support/command.js'));

/** With no times from an earlier run, Jest takes short files for quick ones, and ends with one worker on the slowest. */
export default class SlowFirst extends Sequencer {
  sort(tests) {
    return super.sort(tests).toSorted((one, other) => startsPrograms(other) - startsPrograms(one));
  }
}

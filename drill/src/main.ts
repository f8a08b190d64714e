import { messageOf } from '@nearproof/protocol';
import { Command, InvalidArgumentError, Option } from 'commander';
import { stopSignal, whenAborted } from '../../apps/cli/src/local/processes.js';
import { Rig } from '../../rig/src/index.js';
import { check } from './check/check.js';
import { Drill } from './drill.js';
import { KINDS } from './faults/catalogue.js';
import { Random } from './random.js';
import { saveHistory, tableOf } from './report.js';
import { SABOTAGES, settingsFor, type SabotageName } from './sabotages.js';
import { startSystem } from './system.js';

const EXIT = { passed: 0, failed: 1, couldNotRun: 2, interrupted: 130 };

function positive(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

const options = new Command('npm run drill --')
  .description('Breaks a cluster on this machine while it is in use, and checks that its guarantees held.')
  .option('--faults <n>', 'the least number of faults', positive, 200)
  .option('--operations <n>', 'the least number of answered operations', positive, 100_000)
  .option('--people <n>', 'how many people come and go', positive, 12)
  .option('--rate <n>', 'uses of tickets in a second', positive, 340)
  .option('--recover-within <seconds>', 'the longest that a recovery may take', positive, 30)
  .option('--seed <text>', 'decides the faults, and the choices of each client', '1')
  .addOption(new Option('--sabotage <name>', 'break the product on purpose').choices(Object.keys(SABOTAGES)))
  .option('--keep', 'keep the history and the logs even of a run that passes')
  .option('--json', 'print the result as JSON')
  .exitOverride(({ exitCode }) => process.exit(exitCode && EXIT.couldNotRun))
  .parse()
  .opts<{
    faults: number;
    operations: number;
    people: number;
    rate: number;
    recoverWithin: number;
    seed: string;
    sabotage?: SabotageName;
    keep?: true;
    json?: true;
  }>();

const { faults, operations, people, rate, seed, sabotage } = options;
const demands = { faults, operations, kinds: KINDS, recoveryLimitMs: options.recoverWithin * 1000 };
const seconds = () => Math.round(performance.now() / 1000);
const say = (line: string) => console.error(`${String(seconds()).padStart(4)} s  ${line}`);
const interrupted = whenAborted(stopSignal());
const rig = new Rig('drill');

async function run(): Promise<number> {
  say(`Starting in ${rig.folder}`);
  const system = await startSystem(rig, sabotage ? settingsFor(sabotage) : {});
  const drill = new Drill(system, { ...demands, random: new Random(seed), people, usesPerSecond: rate, say });
  await drill
    .run()
    .catch((error: unknown) => drill.history.mishaps.push(`the drill broke off: ${messageOf(error)}`));

  const verdict = check(drill.history, demands);
  const keepLogs = !verdict.passed || options.keep === true;
  await rig.stop({ keepLogs });
  if (keepLogs) saveHistory(rig.logs, drill.history);
  const report = { ...verdict, seed, sabotage, seconds: seconds(), kept: keepLogs ? rig.logs : undefined };
  const text = options.json ? JSON.stringify(report) : tableOf(report);
  await new Promise((written) => process.stdout.write(`${text}\n`, written));
  return verdict.passed ? EXIT.passed : EXIT.failed;
}

let status: number;
try {
  status = await Promise.race([run(), interrupted.then(() => EXIT.interrupted)]);
} catch (error) {
  console.error(`The drill could not run: ${messageOf(error)}\nThe logs are in ${rig.logs}`);
  status = EXIT.couldNotRun;
}
await rig.stop({ keepLogs: status === EXIT.couldNotRun });
process.exit(status);

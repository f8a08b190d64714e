import { NearproofError } from '@nearproof/protocol';
import { Argument, InvalidArgumentError, type Command } from 'commander';
import { SERVICES, startProcess, stopSignal, whenAborted, type ServiceName } from '../local/processes.js';
import { DEFAULT_DATA } from '../local/running.js';
import type { Output } from '../output.js';
import type { UpOptions } from './up.js';

const LAST_FIRST_PORT = 65_530;

function toPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= LAST_FIRST_PORT) return Number(text);
  throw new InvalidArgumentError(`It must be a number from 0 to ${LAST_FIRST_PORT}.`);
}

/** `up` and `demo` are loaded on demand, which keeps every other command quick to start. */
export function addRunCommands(program: Command, output: Output): void {
  program
    .command('up')
    .description('run everything on this machine until stopped')
    .option('--site <file>', 'the Role Manager’s policy, applied at start')
    .option('--resources <file>', 'the Resource Manager’s policy, applied at start')
    .option('--simulate', 'add simulated phones and devices, and a sample resource')
    .option('--story', 'first play the walk-away story, if the site is the sample hospital')
    .option('--data <dir>', 'where to keep the databases and keys', DEFAULT_DATA)
    .option('--port <n>', 'the first of five ports; 0 picks free ones', toPort, 7420)
    .action(async (options: UpOptions) => (await import('./up.js')).up(output, options));

  program
    .command('demo')
    .description('play the walk-away story on a throwaway site')
    .action(async () => (await import('./up.js')).demo(output));

  program
    .command('serve')
    .description('run one service, with its settings from the environment')
    .addArgument(new Argument('<service>', 'which one').choices(SERVICES))
    .action((service: ServiceName) => serve(output, service));
}

async function serve(output: Output, service: ServiceName): Promise<void> {
  const signal = stopSignal();
  const child = await startProcess<Record<string, unknown>>(service, process.env);
  const { administratorToken: token, ...addresses } = child.ready;
  output.result(child.ready, [
    `${service} is up: ${JSON.stringify(addresses)}`,
    ...(typeof token === 'string' ? [`The first administrator’s token, shown this once: ${token}`] : []),
  ]);
  await Promise.race([whenAborted(signal), child.exited]);
  await child.stop();
  if (!signal.aborted) throw new NearproofError('internal_error', `The ${service} process stopped.`);
}

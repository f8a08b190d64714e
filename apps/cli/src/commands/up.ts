import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { describeProblem } from '@nearproof/policy';
import { messageOf, NearproofError } from '@nearproof/protocol';
import { stopSignal, whenAborted } from '../local/processes.js';
import { DEFAULT_DATA } from '../local/running.js';
import { LocalSystem, type Started, type SystemOptions } from '../local/system.js';
import type { Output } from '../output.js';
import { SAMPLE_HOSPITAL } from '../package-files.js';
import { loadPolicies } from '../policy-files.js';
import { playStory } from '../simulation/story.js';

export interface UpOptions {
  site?: string;
  resources?: string;
  simulate?: boolean;
  story?: boolean;
  data: string;
  port: number;
}

export async function up(output: Output, options: UpOptions): Promise<void> {
  const { simulate = false, story = false, data, port } = options;
  if (story && !simulate) throw new NearproofError('invalid_request', '--story needs --simulate.');
  const policies = loadPolicies(options);
  for (const warning of policies.warnings) output.say(`Warning: ${describeProblem(warning)}`);

  const signal = stopSignal();
  await withSystem(
    { data, port, simulate, policies, environment: process.env, signal },
    output,
    async (system, started) => {
      const { directory } = system;
      const isFirstStart = !directory.manifest.tokensShown;
      for (const warning of started.warnings) output.say(`Warning: ${warning}`);
      if (!isFirstStart) for (const change of started.changes) output.say(`Policy: ${change}`);
      if (story && started.isSample && started.simulation) {
        output.say('\nThe walk-away story:\n');
        // The sample's data may have been changed since, for example by a lock. That is no reason to stop.
        await playStory(started.simulation, started.resourceManager, (line) => output.say(line)).catch(
          (error: unknown) => {
            output.say(
              `The story stopped: ${messageOf(error)} Undo what was changed, or delete ${data} to start afresh.`,
            );
          },
        );
      }
      output.result(
        readyLine(started, directory.path, isFirstStart),
        welcome(started, options, isFirstStart),
      );
      directory.update({ tokensShown: true });
      await Promise.race([whenAborted(signal), system.failure]);
      output.say('\nStopping...');
    },
  );
}

export async function demo(output: Output): Promise<void> {
  const data = mkdtempSync(join(tmpdir(), 'nearproof-demo-'));
  const environment = { ...process.env, DATABASE_URL: undefined };
  const options = {
    data,
    port: 0,
    simulate: true,
    policies: loadPolicies(SAMPLE_HOSPITAL),
    environment,
    signal: stopSignal(),
  };
  try {
    await withSystem(options, output, async (_system, { simulation, resourceManager }) => {
      output.say('\nThe walk-away story:\n');
      const steps = simulation && (await playStory(simulation, resourceManager, (line) => output.say(line)));
      output.result(
        { steps },
        '\nThat site was thrown away. For one that stays up: npx nearproof up --simulate',
      );
    });
  } finally {
    rmSync(data, { recursive: true, force: true });
  }
}

async function withSystem(
  options: SystemOptions,
  output: Output,
  use: (system: LocalSystem, started: Started) => Promise<void>,
) {
  const system = new LocalSystem(options);
  try {
    output.say(`Starting ${options.environment.DATABASE_URL ? '' : 'PostgreSQL and '}the services...`);
    await use(system, await system.start());
  } catch (error) {
    if (!options.signal.aborted) throw error;
  } finally {
    await system.stop();
  }
}

function readyLine(
  { roleManager, resourceManager, link, console, simulation }: Started,
  data: string,
  isFirstStart: boolean,
) {
  return {
    issuer: resourceManager.url,
    roleManager: roleManager.url,
    console,
    link,
    data,
    sampleResource: simulation?.resourceUrl,
    devices: simulation && Object.fromEntries(simulation.devices.addresses),
    administratorTokens: isFirstStart
      ? { roleManager: roleManager.token, issuer: resourceManager.token }
      : undefined,
  };
}

export function welcome(
  { roleManager, resourceManager, link, console, simulation, isSample }: Started,
  options: UpOptions,
  isFirstStart: boolean,
): string[] {
  const data =
    resolve(options.data) === resolve(DEFAULT_DATA) ? '' : ` --data ${JSON.stringify(options.data)}`;
  const [[device, address] = []] = simulation?.devices.addresses ?? [];
  const tokens = [
    '',
    'Administrator tokens for the API, shown this once:',
    `  Role Manager      ${roleManager.token}`,
    `  Resource Manager  ${resourceManager.token}`,
  ];
  const sample = [
    'sim request --user nurse-1 --device ward-3-door --role nurse@ward-3 --resource ward-3-records --action read',
    'sim use --user nurse-1 --resource ward-3-records --action read',
    'sim tap --user nurse-1 --device entrance-door',
    'audit list --type revoked',
  ];
  const hints = isSample
    ? sample
    : [
        ...(simulation ? [] : ['staff add NAME --right administrator operator']),
        'people list',
        'devices list',
        'audit list',
      ];
  return [
    '',
    `Nearproof is up, with its data in ${options.data}`,
    `  Role Manager      ${roleManager.url}`,
    `  Resource Manager  ${resourceManager.url}`,
    `  Link, for devices ${link}`,
    `  Phone app         ${new URL('../phone/', console).href}`,
    ...(isSample
      ? [
          `${''.padEnd(20)}It cannot tap the sample’s readers. To add a code that it can scan, see docs/phone.md.`,
        ]
      : []),
    ...(simulation ? [`  Sample resource   ${simulation.resourceUrl}/<resource>/<action>`] : []),
    ...(device && address ? [`  Simulated devices ${address.replace(/[^/]*$/, '<device>')}`] : []),
    ...(isFirstStart ? tokens : []),
    '',
    'In another terminal, try:',
    ...hints.map((hint) => `  npx nearproof ${hint}${data}`),
    '  npx nearproof --help',
    '',
    simulation ? 'Open the console, signed in, and move the sample people about:' : 'The console:',
    `  ${console}`,
    '',
    'Ctrl-C stops everything.',
  ];
}

import { NearproofError } from '@nearproof/protocol';
import type { Command } from 'commander';
import { connect, isLocal, route } from '../api.js';
import { DEFAULT_DATA, LOCAL_RESOURCE_MANAGER } from '../local/running.js';
import { count, type Output } from '../output.js';
import { withData } from './admin.js';
import type { DecideOptions } from './offline.js';

interface Files {
  site?: string;
  resources?: string;
}

interface Applied {
  version: number;
  changes: string[];
  warnings: string[];
  sessionsAffected: number;
}

const withFiles = (command: Command) =>
  command
    .option('--site <file>', 'a Role Manager’s policy')
    .option('--resources <file>', 'a Resource Manager’s policy')
    .hook('preAction', () => {
      const { site, resources } = command.opts<Files>();
      if ((site ?? resources) === undefined)
        throw new NearproofError('invalid_request', 'Give --site, --resources or both.');
    });

export function addPolicyCommands(program: Command, output: Output): void {
  program
    .command('decide')
    .description('decide one request from the policy files, with no server')
    .requiredOption('--site <file>', 'the Role Manager’s policy')
    .requiredOption('--resources <file>', 'the Resource Manager’s policy')
    .requiredOption('--user <id>', 'who asks')
    .requiredOption('--role <role...>', 'the roles that they have activated, in order')
    .requiredOption('--at <place>', 'where they are now')
    .option('--time <iso>', 'when (default: now)')
    .requiredOption('--resource <name>', 'the resource')
    .requiredOption('--action <name>', 'the action on it')
    .action(async (options: DecideOptions) => (await import('./offline.js')).runDecide(output, options));

  const policy = program.command('policy').description('check and apply policy files');
  withFiles(policy.command('check'))
    .description('validate and lint, with no server')
    .action(async (files: Files) => (await import('./offline.js')).runCheck(output, files));
  withData(withFiles(policy.command('apply')))
    .description('make the files the live policy, and end the sessions that they no longer allow')
    .action((options: Files & { data?: string }) => apply(output, options));

  program
    .command('places')
    .description('work with floor plans')
    .command('import <path>')
    .description('print the places in a GeoJSON file, or in a folder with one for each floor')
    .action(async (path: string) => (await import('./offline.js')).runImport(output, path));
}

async function apply(output: Output, { data, ...files }: Files & { data?: string }): Promise<void> {
  const { site, resources } = (await import('../policy-files.js')).loadPolicies(files);
  const roles = site && connect('roleManager', data);
  const tickets = resources && connect('resourceManager', data);
  const applied: Record<string, Applied> = {};
  if (roles) applied.site = await roles.send<Applied>('PUT', '/policy', site);
  if (tickets) {
    // Elsewhere the Role Manager's administrator decides what a Resource Manager is told. Under `up` they are one person.
    if (isLocal('resourceManager', data)) {
      const local = connect('roleManager', data ?? DEFAULT_DATA);
      await local.send('PUT', route('resource-managers', LOCAL_RESOURCE_MANAGER), { roles: resources.roles });
    }
    applied.resources = await tickets.send<Applied>('PUT', '/policy', resources);
  }
  const lines = Object.entries(applied).flatMap(
    ([file, { version, changes, warnings, sessionsAffected }]) => [
      `${file}: version ${version}, ${count(changes.length, 'change')}, ${count(sessionsAffected, 'session')} affected`,
      ...changes.map((change) => `  ${change}`),
      ...warnings.map((warning) => `  Warning: ${warning}`),
    ],
  );
  output.result(applied, lines);
}

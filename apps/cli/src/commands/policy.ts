import { NearproofError } from '@nearproof/protocol';
import type { Command } from 'commander';
import type { Output } from '../output.js';
import type { DecideOptions } from './offline.js';
import { addVersionCommands } from './policy-versions.js';

interface Files {
  site?: string;
  resources?: string;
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
  addVersionCommands(policy, output);

  program
    .command('places')
    .description('work with floor plans')
    .command('import <path>')
    .description('print the places in a GeoJSON file, or in a folder with one for each floor')
    .action(async (path: string) => (await import('./offline.js')).runImport(output, path));
}

import type { Command } from 'commander';
import type { Output } from '../output.js';
import { Collection } from './admin.js';

export const managerOf = ({ roleManager }: Record<string, unknown>) =>
  roleManager ? 'roleManager' : 'resourceManager';
export const choosable = (command: Command) =>
  command.option('--role-manager', 'at the Role Manager, not the Resource Manager');

export function addEitherManagerCommands(program: Command, output: Output): void {
  const administrators = new Collection(
    program,
    output,
    managerOf,
    'administrators',
    'who may use a manager’s API',
  );
  choosable(administrators.list());
  choosable(
    administrators.add('add <name>', 'make an administrator’s token', async (api, [name]) => {
      const reply = await api.send<{ token: string }>('POST', administrators.path(), { name });
      return [reply, [reply.token, 'This token is shown once.']];
    }),
  );
  choosable(administrators.remove('withdraw an administrator’s token'));
}

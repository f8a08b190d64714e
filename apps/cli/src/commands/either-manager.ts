import type { Command } from 'commander';
import type { Api } from '../api.js';
import { cell, type Output } from '../output.js';
import { Collection } from './admin.js';

interface AuditEvent extends Record<string, unknown> {
  id: number;
  at: string;
  type: string;
}

const managerOf = ({ roleManager }: Record<string, unknown>) =>
  roleManager ? 'roleManager' : 'resourceManager';
const choosable = (command: Command) =>
  command.option('--role-manager', 'at the Role Manager, not the Resource Manager');

export function addEitherManagerCommands(program: Command, output: Output): void {
  const audit = new Collection(program, output, managerOf, 'audit', 'each manager’s own trail');
  choosable(
    audit.add<{ type?: string; session?: string }>(
      'list',
      'list events, oldest first',
      async (api, _args, { type, session }) => {
        const events = await readTrail(api, {
          ...(type !== undefined && { type }),
          ...(session !== undefined && { session }),
        });
        return [events, events.length > 0 ? events.map(describe) : 'None.'];
      },
    ),
  )
    .option('--type <type>', 'only events of this type, such as revoked')
    .option('--session <id>', 'only events of this session');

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

async function readTrail(api: Api, filter: Record<string, string>): Promise<AuditEvent[]> {
  const events: AuditEvent[] = [];
  for (;;) {
    const last = events.at(-1);
    const query = new URLSearchParams({ ...filter, ...(last && { after: String(last.id) }) });
    const page = await api.send<AuditEvent[]>('GET', `/audit?${query.toString()}`);
    if (page.length === 0) return events;
    events.push(...page);
  }
}

function describe({ at, type, reason, ...detail }: AuditEvent): string {
  const fields = Object.entries(detail).filter(([key, value]) => key !== 'id' && value !== null);
  const quoted = (text: string) => (/^[^\s"]+$/.test(text) ? text : JSON.stringify(text));
  return [
    at,
    reason ? `${type} (${cell(reason)})` : type,
    ...fields.map(([key, value]) => `${key}=${quoted(cell(value))}`),
  ].join('  ');
}

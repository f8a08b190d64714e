import { fork } from 'node:child_process';
import type { Environment, Service, StartReport } from '@nearproof/platform/core';
import { NearproofError } from '@nearproof/protocol';
import { inPackage } from '../package-files.js';

const ENTRIES = {
  'role-manager': 'dist/apps/role-manager/src/main.js',
  'resource-manager': 'dist/apps/resource-manager/src/main.js',
  'location-device': 'dist/apps/location-device/src/main.js',
  'forward-auth': 'dist/apps/forward-auth/src/main.js',
  postgres: 'dist/apps/cli/src/local/postgres/main.js',
};

export const SERVICES = ['role-manager', 'resource-manager', 'location-device', 'forward-auth'] as const;
export type ServiceName = (typeof SERVICES)[number];

export interface Child<Ready> extends Service<Ready> {
  /** Resolves when the process is gone, for whatever reason. */
  exited: Promise<void>;
}

/** Starts a service as a process of its own. It stops when this process does, even if that is killed. */
export async function startProcess<Ready>(
  name: keyof typeof ENTRIES,
  env: Environment,
  entry = ENTRIES[name],
): Promise<Child<Ready>> {
  // Detached, so that Ctrl-C reaches this process alone, which then stops the others in order.
  const child = fork(inPackage(entry), [], {
    env,
    execArgv: [],
    detached: true,
    stdio: ['ignore', 2, 2, 'ipc'],
  });
  const exited = new Promise<void>((resolve) =>
    child.once('close', () => resolve()).once('error', () => resolve()),
  );
  const report = await Promise.race([
    new Promise<StartReport<Ready>>((resolve) => child.once('message', resolve)),
    exited,
  ]);
  if (!report) throw new NearproofError('internal_error', `The ${name} process ended before it was ready.`);
  if ('error' in report) {
    await exited;
    throw new NearproofError(report.error.code, report.error.message);
  }
  const stop = () => {
    child.kill('SIGTERM');
    return exited;
  };
  return { ready: report.ready, exited, stop };
}

/** Has a service read its settings without starting. Throws as its start would, or resolves to the names that it knows. */
export async function settingNamesOf(name: ServiceName, env: Environment): Promise<string[]> {
  const child = await startProcess<string[]>(name, env, `dist/apps/${name}/src/check.js`);
  await child.stop();
  return child.ready;
}

/** Aborts on Ctrl-C or a request to terminate. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => controller.abort());
  return controller.signal;
}

export const whenAborted = (signal: AbortSignal): Promise<void> =>
  new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve())));

import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** Retries until `check` stops throwing. The limit only ends a failing test; it measures nothing. */
export async function eventually(check) {
  const giveUpAt = Date.now() + 30_000;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > giveUpAt) throw error;
      await sleep(25);
    }
  }
}

/** The code of the error that a promise rejects with, or 'ok'. */
export const codeOf = (promise) =>
  promise.then(
    () => 'ok',
    (error) => error.code ?? error,
  );

export const findProgram = (name) =>
  [...process.env.PATH.split(delimiter), '/usr/sbin']
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));

/** Skips without an outside program or data set, except in CI, where its absence is a failure. */
export function describeWith(available, what, name, body) {
  if (available) return describe(name, body);
  if (process.env.CI !== 'true') return describe.skip(`${name} (needs ${what})`, body);
  return test(name, () => Promise.reject(new Error(`CI needs ${what}`)));
}

import { createRequire } from 'node:module';
import { messageOf, NearproofError } from '@nearproof/protocol';
import type { Device } from './driver.js';

/** Radio libraries are optional, so that installing never fails for lack of a compiler or a radio. */
export function loadOptional(name: string, remedy: string): unknown {
  try {
    return createRequire(import.meta.url)(name);
  } catch (cause) {
    const [why] = messageOf(cause).split('\n');
    throw new NearproofError(
      'no_hardware',
      `The optional package ${name} cannot be loaded (${why ?? ''}). ${remedy}`,
      { cause },
    );
  }
}

/** Checks that a driver which has one radio is given one device at most of each kind that it can serve. */
export function checkKinds(driver: string, devices: readonly Device[], ...kinds: Device['kind'][]): void {
  for (const [index, { name, kind }] of devices.entries()) {
    if (!kinds.includes(kind)) {
      throw new NearproofError(
        'invalid_setting',
        `"${name}" is of kind ${kind}, and the ${driver} driver serves ${kinds.join(' and ')}.`,
      );
    }
    if (devices.findIndex((other) => other.kind === kind) < index) {
      throw new NearproofError(
        'invalid_setting',
        `The ${driver} driver serves one ${kind} device. Give "${name}" its own keystore.`,
      );
    }
  }
}

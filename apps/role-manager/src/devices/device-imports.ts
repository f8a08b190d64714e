import type { Transaction } from '@nearproof/platform';
import { PolicyError, type Problem } from '@nearproof/policy';
import { importedDevice, NearproofError, newDevice, parse, type ImportedDevice } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Domain } from '../domains/domain.js';
import { DeviceKeys } from './device-keys.js';
import { Devices } from './devices.js';
import { StockDevices } from './stock-devices.js';

type Listed = Awaited<ReturnType<Devices['list']>>[number];

export interface Imported {
  name: string;
  outcome: 'invited' | 'key set' | 'enrolled already';
  code?: string;
}

const lineOf = z.object({ line: z.int() });

/** Provisions many devices at once. */
@Injectable()
export class DeviceImports {
  constructor(
    private readonly devices: Devices,
    private readonly keys: DeviceKeys,
    private readonly stock: StockDevices,
  ) {}

  /** All or nothing, and names each row that it cannot use. A device that has a key keeps it, so a file may be run again. */
  async run(
    tx: Transaction,
    by: string,
    domain: Domain,
    rows: readonly unknown[],
    validForMs: number,
  ): Promise<Imported[]> {
    const existing = new Map((await this.devices.list(tx)).map((device) => [device.name, device]));
    const imported = new Map<string, Imported>();
    const problems: Problem[] = [];
    for (const [index, input] of rows.entries()) {
      try {
        const row = parse(importedDevice, input);
        domain.demandPlace(existing.get(row.name)?.at ?? row.at);
        if (imported.has(row.name))
          throw new NearproofError('invalid_request', `"${row.name}" is listed twice`);
        imported.set(row.name, {
          name: row.name,
          ...(await this.#provision(tx, by, row, existing.get(row.name), validForMs)),
        });
      } catch (error) {
        if (!(error instanceof NearproofError)) throw error;
        const line = lineOf.safeParse(input).data?.line;
        problems.push({
          path: [line === undefined ? `row ${index + 1}` : `line ${line}`],
          message: error.message,
        });
      }
    }
    if (problems.length > 0) throw new NearproofError('invalid_request', new PolicyError(problems).message);
    return [...imported.values()];
  }

  async #provision(
    tx: Transaction,
    by: string,
    row: ImportedDevice,
    before: Listed | undefined,
    validForMs: number,
  ): Promise<Omit<Imported, 'name'>> {
    const { name, at, kind, exit, tag, eid } = row;
    if (!before) await this.devices.add(tx, by, parse(newDevice, { name, at, kind, exit }));
    const differing =
      before &&
      (['at', 'kind', 'exit'] as const).find((key) => row[key] !== undefined && row[key] !== before[key]);
    if (differing)
      throw new NearproofError(
        'invalid_request',
        `"${name}" exists already, with ${differing} ${String(before[differing])}`,
      );
    if (before?.enrolled) return { outcome: 'enrolled already' };

    if (tag) await this.stock.setTag(tx, by, name, tag);
    if (eid) await this.stock.setEid(tx, by, name, eid);
    if (tag ?? eid) return { outcome: 'key set' };
    return { outcome: 'invited', code: (await this.keys.invite(tx, by, name, validForMs)).code };
  }
}

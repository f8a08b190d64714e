import type { Transaction } from '@nearproof/platform';
import { PolicyError } from '@nearproof/policy';
import { importedDevice, NearproofError, newDevice, parse, type ImportedDevice } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Domain } from '../domains/domain.js';
import { DeviceKeys } from './device-keys.js';
import { Devices } from './devices.js';
import { sieve } from './sieve.js';
import { StockDevices } from './stock-devices.js';

type Listed = Awaited<ReturnType<Devices['list']>>[number];

export interface Imported {
  name: string;
  outcome: 'invited' | 'key set' | 'enrolled already';
  code?: string;
}

const lineOf = z.object({ line: z.int() });
const invalid = (message: string) => new NearproofError('invalid_request', message);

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
    inputs: readonly unknown[],
    validForMs: number,
  ): Promise<Imported[]> {
    const existing = new Map((await this.devices.list(tx)).map((device) => [device.name, device]));
    const { rows, problems } = read(inputs, existing, domain);
    const sift = sieve((name, { message }) => problems.set(name, message));
    const keyless = () => rows.filter(({ name }) => !problems.has(name) && !existing.get(name)?.enrolled);

    const unknown = rows.filter(({ name }) => !existing.has(name));
    const added = await sift(unknown, ({ name, at, kind, exit }) =>
      parse(newDevice, { name, at, kind, exit }),
    );
    await this.devices.add(tx, by, added, sift);
    const tags = keyless().flatMap(({ name, tag }) => (tag ? { name, ...tag } : []));
    await this.stock.setTags(tx, by, tags, sift);
    const beacons = keyless().flatMap(({ name, eid }) => (eid ? { name, ...eid } : []));
    await this.stock.setEids(tx, by, beacons, sift);
    const ours = keyless().filter(({ tag, eid }) => !tag && !eid);
    const codes = await this.keys.invite(tx, by, ours, validForMs, sift);
    problems.throwAny();

    return rows.map(({ name }) => {
      const code = codes.get(name)?.code;
      if (code) return { name, outcome: 'invited', code };
      return { name, outcome: existing.get(name)?.enrolled ? 'enrolled already' : 'key set' };
    });
  }
}

/** What is wrong with each row, by its position. */
class Problems {
  readonly indexOf = new Map<string, number>();
  readonly messages = new Map<number | undefined, string>();

  constructor(private readonly inputs: readonly unknown[]) {}

  has = (name: string) => this.messages.has(this.indexOf.get(name));
  set = (name: string, message: string) => this.messages.set(this.indexOf.get(name), message);

  throwAny(): void {
    const problems = this.inputs.flatMap((input, index) => {
      const [message, line] = [this.messages.get(index), lineOf.safeParse(input).data?.line];
      return message ? { path: [line === undefined ? `row ${index + 1}` : `line ${line}`], message } : [];
    });
    if (problems.length > 0) throw invalid(new PolicyError(problems).message);
  }
}

/** Keeps the rows that are well formed, within the domain, and at one with the devices that exist. */
function read(inputs: readonly unknown[], existing: ReadonlyMap<string, Listed>, domain: Domain) {
  const problems = new Problems(inputs);
  const rows: ImportedDevice[] = [];
  for (const [index, input] of inputs.entries()) {
    try {
      const row = parse(importedDevice, input);
      const before = existing.get(row.name);
      domain.demandPlace(before?.at ?? row.at);
      if (problems.indexOf.has(row.name)) throw invalid(`"${row.name}" is listed twice`);
      problems.indexOf.set(row.name, index);
      for (const key of ['at', 'kind', 'exit'] as const) {
        if (before && row[key] !== undefined && row[key] !== before[key])
          throw invalid(`"${row.name}" exists already, with ${key} ${String(before[key])}`);
      }
      rows.push(row);
    } catch (error) {
      if (!(error instanceof NearproofError)) throw error;
      problems.messages.set(index, error.message);
    }
  }
  return { rows, problems };
}

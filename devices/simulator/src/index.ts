import { randomUUID } from 'node:crypto';
import type { Driver, OpenTap, Responder } from '@nearproof/driver';
import { jsonListener, serveOnLoopback, type LoopbackServer } from '@nearproof/platform/core';
import { NearproofError, parse } from '@nearproof/protocol';
import { z } from 'zod';

const MAX_OPEN_TAPS = 1000;

const message = z.union(
  [z.object({ tap: z.string(), challenge: z.base64url() }), z.strictObject({})],
  'Send {} to open a tap, then { tap, challenge }.',
);

const encode = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64url');

/** Stands in for the radio with HTTP on loopback. Like a radio, it answers whoever is in range. */
export class SimulatorDriver implements Driver {
  readonly #devices = new Map<string, Responder>();
  readonly #taps = new Map<string, OpenTap>();
  #server?: Promise<LoopbackServer>;

  constructor(private readonly port: number) {}

  async attach(device: Responder): Promise<string> {
    const path = `/${encodeURIComponent(device.name)}`;
    this.#devices.set(path, device);
    this.#server ??= serveOnLoopback(
      'the simulated devices',
      this.port,
      jsonListener((request, body) => this.#receive(request.url ?? '', body)),
    );
    return (await this.#server).url + path;
  }

  async close(): Promise<void> {
    await (await this.#server?.catch(() => undefined))?.stop();
  }

  async #receive(path: string, body: unknown) {
    const device = this.#devices.get(path);
    if (!device) throw new NearproofError('not_found', 'There is no simulated device at this address.');
    const received = parse(message, body);
    if (!('tap' in received)) return this.#open(device);

    const tap = this.#taps.get(received.tap);
    if (!tap) throw new NearproofError('not_found', 'This tap is not open.');
    this.#taps.delete(received.tap);
    return { response: encode(await tap.answer(Buffer.from(received.challenge, 'base64url'))) };
  }

  #open(device: Responder) {
    const [oldest = ''] = this.#taps.keys();
    if (this.#taps.size >= MAX_OPEN_TAPS) this.#taps.delete(oldest);
    const [id, tap] = [randomUUID(), device.open()];
    this.#taps.set(id, tap);
    return { tap: id, offer: encode(tap.offer) };
  }
}

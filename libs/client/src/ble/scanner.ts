import { frameOf, GATT, undashed, type Advertisement } from '@nearproof/proof';
import { whenPoweredOn, withTimeout, type Adapter } from '@nearproof/protocol';
import type { DeviceConnection, ProofSource } from '../tap.js';
import { gattConnection, type Peripheral } from './gatt.js';
import { Proximity } from './proximity.js';
import { onSetAside, setAside } from './set-aside.js';

const SET_ASIDE_MS = 60_000;
const RESCAN_TIMEOUT_MS = 1000;

/** The part of `@stoprocent/noble` that we use. The app imports it, so that this library needs nothing from Node. */
export interface Noble extends Adapter {
  on(event: 'stateChange', listener: (state: string) => void): unknown;
  on(event: 'discover', listener: (peripheral: Peripheral) => void): unknown;
  removeListener(event: 'discover', listener: (peripheral: Peripheral) => void): unknown;
  startScanningAsync(services: string[], allowDuplicates: boolean): Promise<unknown>;
  stopScanningAsync(): Promise<unknown>;
}

export interface ScannerOptions {
  /** The weakest signal that counts as near, in dBm. Default -70. */
  threshold?: number;
  /** Whether to use Eddystone-EID beacons. Off by default, because a phone cannot tell a site's own from a stranger's. */
  eid?: boolean;
  /** Called when another device becomes the nearest. Confirm with it, so that leaving is reported at once. */
  onMove?: (device: ProofSource) => void;
}

interface Heard {
  peripheral: Peripheral;
  /** Its last usable frame, unless it offers a challenge. noble overwrites its own with whatever frame comes next. */
  frame?: Advertisement;
}

/** Listens for Location Devices over BLE, and knows which one is nearest. */
export class Scanner {
  readonly #proximity: Proximity;
  readonly #heard = new Map<string, Heard>();
  readonly #asideUntil = new Map<string, number>();
  #announced?: string;
  #stopped = false;
  /** The radio makes one connection at a time. */
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly noble: Noble,
    private readonly options: ScannerOptions,
  ) {
    this.#proximity = new Proximity(options.threshold ?? -70);
  }

  /** Rejects with `no_hardware`, and what to do, if there is no adapter or no permission to use it. */
  static async start(noble: Noble, options: ScannerOptions = {}): Promise<Scanner> {
    await whenPoweredOn(noble);
    const scanner = new Scanner(noble, options);
    noble.on('discover', scanner.#hear);
    noble.on(
      'stateChange',
      (state) => void (state === 'poweredOn' && scanner.#scan().catch(() => undefined)),
    );
    await scanner.#scan();
    return scanner;
  }

  /** The device to give to `phone.tap`, or undefined if none is near. Choosing one takes about two seconds of listening. */
  nearest(): ProofSource | undefined {
    const heard = this.#heard.get(this.#proximity.nearest(performance.now()) ?? '');
    return heard && this.#sourceOf(heard);
  }

  /** Passes over this device for a minute. The phone does so itself when a confirmation of its own is refused for the device. */
  setAside(device: ProofSource): void {
    setAside(device);
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.noble.removeListener('discover', this.#hear);
    await this.noble.stopScanningAsync();
  }

  /** Without duplicates, noble reports a device once and misses every later value. */
  async #scan(): Promise<void> {
    if (!this.#stopped) await this.noble.startScanningAsync([], true);
  }

  readonly #hear = (peripheral: Peripheral): void => {
    if (!offersChallenge(peripheral) && !this.#isBeacon(peripheral)) return;
    const now = performance.now();
    for (const [id, until] of this.#asideUntil) if (until <= now) this.#asideUntil.delete(id);
    if (this.#asideUntil.has(peripheral.id)) return;
    // A challenge is the stronger proof, so it wins where a device offers both.
    const frame = offersChallenge(peripheral) ? undefined : copyOf(peripheral.advertisement);
    this.#heard.set(peripheral.id, { peripheral, frame });
    this.#proximity.hear(peripheral.id, peripheral.rssi, now);
    const nearest = this.#proximity.nearest(now);
    for (const id of this.#heard.keys()) if (!this.#proximity.has(id)) this.#heard.delete(id);

    const moved = nearest !== this.#announced && this.#heard.get(nearest ?? '');
    this.#announced = nearest;
    if (moved) queueMicrotask(() => this.options.onMove?.(this.#sourceOf(moved)));
  };

  #isBeacon({ advertisement }: Peripheral): boolean {
    try {
      const type = frameOf(advertisement)?.type;
      return type === 'Nearproof' || (type === 'EID' && this.options.eid === true);
    } catch {
      return false;
    }
  }

  #sourceOf({ peripheral, frame }: Heard): ProofSource {
    return onSetAside(frame ?? this.#inTurn(gattConnection(peripheral)), () => {
      this.#asideUntil.set(peripheral.id, performance.now() + SET_ASIDE_MS);
      this.#proximity.forget(peripheral.id);
    });
  }

  #inTurn(connection: DeviceConnection): DeviceConnection {
    let done: (() => void) | undefined;
    return {
      readOffer: async () => {
        const before = this.#turn;
        this.#turn = new Promise<void>((resolve) => (done = resolve));
        await before;
        return connection.readOffer();
      },
      sendChallenge: (challenge) => connection.sendChallenge(challenge),
      close: async () => {
        await connection.close?.();
        // Connecting stops the scan. If the next connection overtakes its restart, noble wrongly believes that it runs.
        await withTimeout(this.#scan(), RESCAN_TIMEOUT_MS, 'The scan did not start.').catch(() => undefined);
        done?.();
      },
    };
  }
}

const offersChallenge = ({ advertisement }: Peripheral) =>
  advertisement.serviceUuids?.includes(undashed(GATT.service)) ?? false;

const copyOf = ({ manufacturerData, serviceData = [] }: Advertisement): Advertisement => ({
  manufacturerData: manufacturerData && Uint8Array.from(manufacturerData),
  serviceData: serviceData.map(({ uuid, data }) => ({ uuid, data: Uint8Array.from(data) })),
});

// The part of @stoprocent/bleno that we use. It is optional, so its own types may not be there to compile against.
import { EventEmitter } from 'node:events';
import { loadOptional, type Warn } from '@nearproof/driver';

export type Connection = number | string;

export const ATT = { success: 0x00, invalidOffset: 0x07, unlikely: 0x0e } as const;

export interface CharacteristicOptions {
  uuid: string;
  properties: ('read' | 'write')[];
  onReadRequest?: (
    connection: Connection,
    offset: number,
    reply: (result: number, data?: Buffer) => void,
  ) => void;
  onWriteRequest?: (
    connection: Connection,
    data: Buffer,
    offset: number,
    unanswered: boolean,
    reply: (result: number) => void,
  ) => void;
}

export interface Bleno extends EventEmitter {
  state: string;
  address: string;
  Characteristic: new (options: CharacteristicOptions) => object;
  PrimaryService: new (options: { uuid: string; characteristics: object[] }) => object;
  setServicesAsync(services: object[]): Promise<void>;
  startAdvertisingWithEIRDataAsync(advertisement: Buffer, scanResponse: Buffer): Promise<void>;
  stopAdvertisingAsync(): Promise<void>;
  disconnect(connection: Connection): void;
  stop(): void;
}

/** The inside of bleno 0.13.1 on HCI, which is why its version is pinned. Other platforms have none of this. */
interface Internals {
  _bindings: {
    _hci?: {
      BluetoothHciSocket: unknown;
      onSocketData(packet: Buffer): void;
      disconnect(connection: Connection): void;
    };
    _connections?: Map<
      Connection,
      { aclStream: EventEmitter & { _smp: { onAclStreamDataBinded: () => void } } }
    >;
  };
}

class InertSocket extends EventEmitter {
  readonly bindControl = () => undefined;
  readonly start = () => undefined;
  readonly write = () => undefined;
  readonly stop = () => undefined;
}

export function openBleno(warn: Warn): Bleno {
  const remedy =
    'On Linux it is compiled when installed: on Debian, "apt install build-essential", then install Nearproof again with optional dependencies.';
  const bleno = (loadOptional('@stoprocent/bleno', remedy) as { withBindings(): Bleno }).withBindings();
  const { _hci: hci, _connections: connections } = (bleno as unknown as Internals)._bindings;
  if (!hci) return bleno;

  // bleno opens a socket for each connection's pairing. Stopping it blocks for up to a second, and closes it twice.
  hci.BluetoothHciSocket = InertSocket;
  // Its own takes connection 0 to mean all of them.
  bleno.disconnect = (connection) => hci.disconnect(connection);
  // bleno throws on a packet that is cut short, which would let any passer-by end the process.
  const receive = hci.onSocketData.bind(hci);
  hci.onSocketData = (packet) => {
    try {
      receive(packet);
    } catch (error) {
      warn('A malformed Bluetooth packet was dropped', error);
    }
  };
  // Its pairing code takes the connection's number for the channel's, and so breaks connection 6. We never pair.
  return bleno.on('accept', (_address: string, connection: Connection) => {
    const stream = connections?.get(connection)?.aclStream;
    stream?.off('data', stream._smp.onAclStreamDataBinded);
  });
}

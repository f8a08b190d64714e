import { checkKinds, type Device, type Driver, type Responder } from '@nearproof/driver';
import {
  AIDS,
  COMMANDS,
  encodeCommand,
  exchange,
  MAX_REPLY_BYTES,
  selectCommand,
  type Transmit,
} from '@nearproof/proof';
import { Readers, type PcscOptions } from './pcsc.js';

/** The device as a PC/SC reader, facing a phone that emulates a card. */
export class NfcReaderDriver implements Driver {
  readonly #readers: Readers;

  constructor(private readonly options: PcscOptions) {
    this.#readers = new Readers(options);
  }

  async start(devices: readonly Device[]): Promise<string[]> {
    checkKinds('nfc-reader', devices, 'nfc');
    const [device] = devices as [Responder];
    const name = await this.#readers.watch((reader) => {
      const transmit: Transmit = (apdu) => reader.transmit(Buffer.from(apdu), MAX_REPLY_BYTES);
      reader.on('card', () => {
        readPhone(transmit, device).catch((error: unknown) =>
          this.options.warn('A tap did not finish', error),
        );
      });
    });
    return [name];
  }

  stop(): Promise<void> {
    this.#readers.close();
    return Promise.resolve();
  }
}

async function readPhone(transmit: Transmit, device: Responder): Promise<void> {
  await exchange(transmit, selectCommand(AIDS.phone));
  const tap = device.open();
  const challenge = await exchange(transmit, encodeCommand(COMMANDS.offer, tap.offer));
  await exchange(transmit, encodeCommand(COMMANDS.response, await tap.answer(challenge)));
}

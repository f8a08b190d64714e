import { checkKinds, type Device, type Driver, type Responder } from '@nearproof/driver';
import { AIDS, COMMANDS, createCard, MAX_REPLY_BYTES } from '@nearproof/proof';
import { messageOf, NearproofError, pause } from '@nearproof/protocol';
import { Readers, type PcscOptions, type Reader } from './pcsc.js';
import { Pn532 } from './pn532.js';

const RETRY_MS = 500;
const IDLE_MS = 20;
const PN532_FRAMING_BYTES = 6;

const REMEDY =
  'It must be an ACR122U or another PN532 reader. On Linux, allow escape commands: set ifdDriverOptions to 0x0001 in /etc/libccid_Info.plist and restart pcscd.';

/** The device as the card that a phone reads. This is the way round that an iPhone can use. */
export class NfcCardDriver implements Driver {
  readonly #readers: Readers;
  #stopped = false;

  constructor(private readonly options: PcscOptions) {
    this.#readers = new Readers(options);
  }

  async start(devices: readonly Device[]): Promise<string[]> {
    checkKinds('nfc-card', devices, 'nfc');
    let first: Promise<void> | undefined;
    const name = await this.#readers.watch((reader) => {
      const started = this.#emulate(reader, devices[0] as Responder);
      started.catch((error: unknown) => this.options.warn('A reader cannot be used', error));
      first ??= started;
    });
    await first;
    return [name];
  }

  stop(): Promise<void> {
    this.#stopped = true;
    this.#readers.close();
    return Promise.resolve();
  }

  /** Resolves once the reader has shown that it can be a card, and goes on until it is unplugged. */
  async #emulate(reader: Reader, device: Responder): Promise<void> {
    const chip = new Pn532(async (command) => reader.control(command, MAX_REPLY_BYTES + PN532_FRAMING_BYTES));
    let isPlugged = true;
    reader.once('end', () => (isPlugged = false));
    try {
      await reader.connect('CONNECT_MODE_DIRECT');
      await chip.prepare();
    } catch (cause) {
      throw new NearproofError(
        'no_hardware',
        `${reader.name} cannot act as a card (${messageOf(cause)}). ${REMEDY}`,
        { cause },
      );
    }
    void this.#serve(reader, chip, device, () => isPlugged && !this.#stopped);
  }

  async #serve(reader: Reader, chip: Pn532, device: Responder, goesOn: () => boolean): Promise<void> {
    for (let failing = false; goesOn();) {
      try {
        // The library drops the connection whenever a real card is taken off the reader.
        if (failing) await reader.connect('CONNECT_MODE_DIRECT');
        await chip.prepare();
        if (await chip.waitForPhone()) await converse(chip, device);
        failing = false;
      } catch (error) {
        if (!failing && goesOn()) this.options.warn('The reader failed; trying again', error);
        failing = true;
      }
      await pause(failing ? RETRY_MS : IDLE_MS);
    }
  }
}

async function converse(chip: Pn532, device: Responder): Promise<void> {
  const card = createCard(AIDS.device, () => {
    const tap = device.open();
    return { reply: tap.offer, steps: [[COMMANDS.challenge, (challenge) => tap.answer(challenge)]] };
  });
  for (let apdu; (apdu = await chip.receive());) await chip.answer(await card(apdu));
}

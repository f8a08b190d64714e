import { once, type EventEmitter } from 'node:events';
import { connect } from 'node:net';
import { loadOptional, type Warn } from '@nearproof/driver';
import { NearproofError, withTimeout } from '@nearproof/protocol';

const READER_WAIT_MS = 3000;
const PCSCD_SOCKET = '/run/pcscd/pcscd.comm';

/** The part of nfc-pcsc's reader that we use. The package has no types. */
export interface Reader extends EventEmitter {
  readonly name: string;
  autoProcessing: boolean;
  connect(mode: 'CONNECT_MODE_DIRECT'): Promise<unknown>;
  transmit(apdu: Buffer, maxReplyBytes: number): Promise<Buffer>;
  control(command: Buffer, maxReplyBytes: number): Promise<Buffer>;
  close(): void;
}

interface Library {
  NFC: new () => EventEmitter & { close(): void };
}

export interface PcscOptions {
  /** Only readers whose name contains this. */
  reader?: string;
  warn: Warn;
}

/** The PC/SC readers of this machine, including any that are plugged in later. */
export class Readers {
  readonly #open = new Set<Reader>();
  #nfc?: InstanceType<Library['NFC']>;

  constructor(private readonly options: PcscOptions) {}

  /** Resolves to the name of the first reader. */
  async watch(use: (reader: Reader) => void): Promise<string> {
    const { reader: wanted = '', warn } = this.options;
    const remedy =
      'It is compiled when installed: on Debian, "apt install build-essential libpcsclite-dev", then install Nearproof again.';
    const { NFC } = loadOptional('nfc-pcsc', remedy) as Library;
    await checkDaemon();
    const nfc = (this.#nfc = new NFC()).on('error', (error) => warn('PC/SC failed', error));
    const seen: string[] = [];
    const first = new Promise<string>((resolve) => {
      nfc.on('reader', (reader: Reader) => {
        // The library's own SELECT cuts a reply at 40 bytes.
        reader.autoProcessing = false;
        reader
          .on('error', (error) => warn('The reader failed', error))
          .on('end', () => this.#open.delete(reader));
        this.#open.add(reader);
        seen.push(reader.name);
        if (!reader.name.toLowerCase().includes(wanted.toLowerCase())) return;
        use(reader);
        resolve(reader.name);
      });
    });
    return withTimeout(first, READER_WAIT_MS, '').catch(() => {
      const advice =
        seen.length > 0
          ? `None is named like "${wanted}". There are: ${seen.join('; ')}.`
          : 'Plug one in, and check that "pcsc_scan" lists it. For an ACR122U, unload the kernel’s pn533_usb module.';
      throw new NearproofError('no_hardware', `No NFC reader was found. ${advice}`);
    });
  }

  close(): void {
    for (const reader of this.#open) reader.close();
    this.#nfc?.close();
  }
}

/** With no pcscd, the library spins for ever inside its constructor. */
async function checkDaemon(): Promise<void> {
  if (process.platform !== 'linux') return;
  const socket = connect(process.env.PCSCLITE_CSOCK_NAME ?? PCSCD_SOCKET);
  try {
    await once(socket, 'connect');
  } catch (cause) {
    const isDenied = (cause as NodeJS.ErrnoException).code === 'EACCES';
    const remedy = isDenied
      ? 'This account may not open its socket.'
      : 'On Debian: "apt install pcscd", then "systemctl start pcscd".';
    throw new NearproofError('no_hardware', `The PC/SC service, pcscd, cannot be reached. ${remedy}`, {
      cause,
    });
  } finally {
    socket.destroy();
  }
}

// An ACR122U below nfc-pcsc. The virtual reader that comes with pcscd has no escape command, so it cannot be a card.
import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

export const acr122 = { escapeAllowed: true, newest: undefined };

class FakeReader extends EventEmitter {
  name = 'ACS ACR122U PICC Interface 00 00';
  SCARD_SHARE_DIRECT = 3;
  #commands = [];
  #inField = false;
  #mayBeCard = false;

  /** Brings a phone into the field for as long as `use` runs. It is given the phone's `transceive`. */
  async withPhone(use) {
    this.#inField = true;
    try {
      return await use((apdu) => new Promise((resolve) => this.#commands.push({ apdu, resolve })));
    } finally {
      this.#inField = false;
    }
  }

  connect = ({ share_mode }, done) =>
    done(share_mode === this.SCARD_SHARE_DIRECT ? null : new Error('no card'), 0);
  close = () => this.emit('end');

  control(command, _code, maxBytes, done) {
    if (!acr122.escapeAllowed) return done(new Error('Feature not supported'));
    expect([...command.subarray(0, 6)]).toEqual([0xff, 0, 0, 0, command.length - 5, 0xd4]);
    this.#execute(command[6], command.subarray(7)).then((result) => {
      const reply = result ? Buffer.of(0xd5, command[6] + 1, ...result, 0x90, 0x00) : Buffer.alloc(0);
      done(reply.length > maxBytes ? new Error('Insufficient buffer') : null, reply);
    });
  }

  async #execute(code, parameters) {
    if (code === 0x06) return [0x43, 0x10, 0x08];
    if (code === 0x12) this.#mayBeCard = parameters[0] === 0x30;
    if (code === 0x8c)
      return sleep(
        20,
        this.#inField && this.#mayBeCard && parameters.length === 37 ? [0x08, 0xe0, 0x80] : undefined,
      );
    if (code === 0x8e) return (this.#commands.shift().resolve(Uint8Array.from(parameters)), [0]);
    while (code === 0x86 && this.#inField && this.#commands.length === 0) await sleep(2);
    if (code === 0x86) return this.#inField ? [0, ...this.#commands[0].apdu] : [0x29];
    return [];
  }
}

export function fakePcsclite() {
  const pcsc = Object.assign(new EventEmitter(), { close: () => undefined });
  process.nextTick(() => pcsc.emit('reader', (acr122.newest = new FakeReader())));
  return pcsc;
}

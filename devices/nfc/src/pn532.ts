// A PN532 as an ISO 14443-4 card, reached through an ACR122U's escape command.
import { randomBytes } from 'node:crypto';
import { toHex } from '@nearproof/proof';
import { NearproofError } from '@nearproof/protocol';

const CODES = {
  readRegister: 0x06,
  writeRegister: 0x08,
  setParameters: 0x12,
  getData: 0x86,
  initAsTarget: 0x8c,
  setData: 0x8e,
};
const REGISTERS = {
  txMode: [0x63, 0x02],
  rxMode: [0x63, 0x03],
  txAuto: [0x63, 0x05],
  manualRcv: [0x63, 0x0d],
  status2: [0x63, 0x38],
};
const CRC_ON = 0x80;
const AUTOMATIC_RATS_AND_PICC = 0x30;
const PASSIVE_PICC_ONLY = 0x05;

export class Pn532 {
  constructor(private readonly escape: (command: Buffer) => Promise<Buffer>) {}

  /** Undoes what polling for cards has left in the chip's registers. */
  async prepare(): Promise<void> {
    const { txMode, rxMode, txAuto, manualRcv, status2 } = REGISTERS;
    const read = await this.#send(CODES.readRegister, [...txAuto, ...manualRcv, ...status2]);
    if (read?.length !== 3)
      throw new NearproofError('invalid_message', 'The reader does not answer as a PN532.');
    const [initialRfOn, parityOn, cryptoOff] = [
      read.readUInt8(0) | 0x04,
      read.readUInt8(1) & 0xef,
      read.readUInt8(2) & 0xf7,
    ];
    await this.#send(CODES.writeRegister, [
      ...txMode,
      CRC_ON,
      ...rxMode,
      CRC_ON,
      ...txAuto,
      initialRfOn,
      ...manualRcv,
      parityOn,
      ...status2,
      cryptoOff,
    ]);
    await this.#send(CODES.setParameters, [AUTOMATIC_RATS_AND_PICC]);
  }

  /** False if no phone came before the reader gave up waiting. */
  async waitForPhone(): Promise<boolean> {
    const [sensRes, selRes, noFelicaOrGeneralBytes] = [[0x04, 0x00], 0x20, Buffer.alloc(30)];
    return (
      (await this.#send(CODES.initAsTarget, [
        PASSIVE_PICC_ONLY,
        ...sensRes,
        ...randomBytes(3),
        selRes,
        ...noFelicaOrGeneralBytes,
      ])) !== undefined
    );
  }

  /** The phone's next APDU, or undefined once it has gone. */
  async receive(): Promise<Buffer | undefined> {
    const reply = await this.#send(CODES.getData, []);
    return reply?.[0] === 0 ? reply.subarray(1) : undefined;
  }

  async answer(reply: Uint8Array): Promise<void> {
    await this.#send(CODES.setData, [...reply]);
  }

  /** Undefined when the reader timed out, which it says with an empty reply or a bare status. */
  async #send(code: number, parameters: number[]): Promise<Buffer | undefined> {
    const reply = await this.escape(
      Buffer.of(0xff, 0x00, 0x00, 0x00, parameters.length + 2, 0xd4, code, ...parameters),
    );
    if (reply.length <= 2) return undefined;
    if (
      reply.length < 4 ||
      reply[0] !== 0xd5 ||
      reply[1] !== code + 1 ||
      toHex(reply.subarray(-2)) !== '9000'
    ) {
      throw new NearproofError(
        'invalid_message',
        `The reader gave an unexpected reply to PN532 command ${toHex(Uint8Array.of(code))}.`,
      );
    }
    return reply.subarray(2, -2);
  }
}

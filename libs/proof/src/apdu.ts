// A tap as ISO 7816-4 short APDUs, whichever side is the card.
import { bigEndian, concat, malformed, viewOf, type Bytes } from './bytes.js';
import { fromHex, toHex } from './hex.js';

/** `F0`, "NPROOF", and which side is the card. */
export const AIDS = { phone: 'F04E50524F4F4601', device: 'F04E50524F4F4602' } as const;

/** Class, instruction, P1 and P2. */
export const COMMANDS = {
  select: '00A40400',
  offer: '80100000',
  response: '80120000',
  challenge: '80140000',
} as const;

const STATUS = {
  ok: 0x9000,
  wrongLength: 0x6700,
  outOfOrder: 0x6985,
  wrongData: 0x6a80,
  notFound: 0x6a82,
  unknownCommand: 0x6d00,
} as const;

/** The longest reply to a short APDU, with its status. */
export const MAX_REPLY_BYTES = 258;
const MAX_REPLY_PARTS = 16;

/** Sends one APDU and resolves to the reply, status included. */
export type Transmit = (apdu: Uint8Array) => Promise<Uint8Array>;

export const encodeCommand = (command: string, data: Uint8Array): Bytes =>
  concat(fromHex(command, 'A command'), Uint8Array.of(data.length), data, Uint8Array.of(0));

export const selectCommand = (aid: string): Bytes => encodeCommand(COMMANDS.select, fromHex(aid, 'An AID'));

export function decodeCommand(apdu: Uint8Array): { command: string; data: Bytes } {
  const length = apdu.length > 5 ? viewOf(apdu).getUint8(4) : 0;
  if (apdu.length < 4 || (apdu.length > 5 && (length === 0 || ![5, 6].includes(apdu.length - length)))) {
    throw malformed(`An APDU of ${apdu.length} bytes does not match its own length field.`);
  }
  return { command: toHex(apdu.subarray(0, 4)), data: concat(apdu.subarray(5, 5 + length)) };
}

const encodeReply = (status: number, data: Uint8Array = new Uint8Array()): Bytes =>
  concat(data, bigEndian(2, status));

/** Resolves to the whole reply without its status, fetching the rest if the card sends it in parts. */
export async function exchange(transmit: Transmit, apdu: Uint8Array): Promise<Bytes> {
  const parts: Uint8Array[] = [];
  for (let next = apdu, sent = 0; sent < MAX_REPLY_PARTS; sent++) {
    const reply = await transmit(next);
    if (reply.length < 2) throw malformed('The card’s reply has no status.');
    const status = viewOf(reply).getUint16(reply.length - 2);
    const [high, low] = [status >> 8, status & 0xff];
    parts.push(reply.subarray(0, -2));
    if (status === STATUS.ok) return concat(...parts);
    if (high === 0x61) next = Uint8Array.of(0x00, 0xc0, 0x00, 0x00, low);
    else if (high === 0x6c) next = concat(next.subarray(0, -1), Uint8Array.of(low));
    else if (status === STATUS.notFound) throw malformed('The card has no Nearproof application.');
    else throw malformed(`The card answered with status ${toHex(reply.subarray(-2))}.`);
  }
  throw malformed('The card’s reply does not end.');
}

type Step = [command: string, handle: (data: Bytes) => Promise<Uint8Array | undefined>];

/** A card's side. `select` starts a tap, and returns the steps that are to follow. Whatever goes wrong becomes a status. */
export function createCard(aid: string, select: () => { reply?: Uint8Array; steps: Step[] }): Transmit {
  let expected: Step[] = [];
  return async (apdu) => {
    // Each step is taken once and in order. Any failure ends the tap.
    const [next, ...rest] = expected;
    expected = [];
    let status: number = STATUS.wrongLength;
    try {
      const { command, data } = decodeCommand(apdu);
      status = STATUS.wrongData;
      if (command === COMMANDS.select) {
        if (toHex(data) !== aid) return encodeReply(STATUS.notFound);
        const { reply, steps } = select();
        expected = steps;
        return encodeReply(STATUS.ok, reply);
      }
      if (next?.[0] !== command) {
        return encodeReply(
          Object.values<string>(COMMANDS).includes(command) ? STATUS.outOfOrder : STATUS.unknownCommand,
        );
      }
      const reply = await next[1](data);
      expected = rest;
      return encodeReply(STATUS.ok, reply);
    } catch {
      return encodeReply(status);
    }
  };
}

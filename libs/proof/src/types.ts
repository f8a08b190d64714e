import { malformed } from './bytes.js';

const VERSION = 1;

/**
 * Every message starts with the version and one of these. All that a device's key ever signs starts the same way,
 * so a MAC made for one purpose is useless for another. `0x1f` is kept for the firmware's nonces.
 */
const TYPES = {
  nfc: 0x01,
  ble: 0x02,
  beacon: 0x03,
  eid: 0x04,
  tag: 0x05,
  heartbeat: 0x10,
  timeReply: 0x11,
  exitReport: 0x12,
} as const;
type MessageType = keyof typeof TYPES;

export const header = (type: MessageType) => Uint8Array.of(VERSION, TYPES[type]);

export function typeOf([version, code]: Uint8Array): MessageType {
  if (version === undefined || code === undefined)
    throw malformed('The message is too short to have a type.');
  if (version !== VERSION)
    throw malformed(`The device speaks version ${version}; this is version ${VERSION}.`);
  const type = (Object.keys(TYPES) as MessageType[]).find((known) => TYPES[known] === code);
  if (!type) throw malformed(`Type ${code} is not a known kind of message.`);
  return type;
}

export function expectType<Type extends MessageType>(bytes: Uint8Array, ...expected: Type[]): Type {
  const type = typeOf(bytes) as Type;
  if (!expected.includes(type))
    throw malformed(`Expected a message of type ${expected.join(' or ')}, not ${type}.`);
  return type;
}

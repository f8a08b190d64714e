// The air, and a Bluetooth controller for each HCI socket. Everything above the socket is noble's and bleno's own code.
import { EventEmitter } from 'node:events';

const u16 = (value) => [value & 0xff, value >> 8];
const [ATT_CHANNEL, MTU_REQUEST, COMMAND_DISALLOWED] = [4, 0x02, 0x0c];

export const air = {
  controllers: new Set(),
  /** The controller of whatever was started last. */
  newest: undefined,
  /** What `listener` measures for a packet from `sender`, or undefined when out of range. */
  rssi: (listener, sender) => listener.signals.get(sender)?.(),
  /** Set to stand in for a machine with no adapter, or no right to it. */
  fault: undefined,
  mtu: 23,
  nextHandle: 1,
  /** The opcodes of the ATT requests that have been sent. */
  requests: [],
};

let addresses = 0;

export class Controller extends EventEmitter {
  address = Buffer.of(++addresses, 0, 0, 0, 0x0e, 0xc0);
  signals = new Map();
  links = new Map();
  advertisement = Buffer.alloc(0);
  scanResponse = Buffer.alloc(0);
  isUp = true;

  bindRaw() {
    if (air.fault) return setImmediate(() => this.emit('error', air.fault));
    air.controllers.add((air.newest = this));
    this.timer = setInterval(() => this.listen(), 50);
  }

  bindControl() {}
  setFilter() {}
  start() {}
  isDevUp = () => this.isUp && !air.fault;

  stop() {
    clearInterval(this.timer);
    air.controllers.delete(this);
  }

  /** Puts this controller at that strength from `sender`: a number, a function for each packet, or undefined. */
  place(sender, rssi) {
    this.signals.set(sender, typeof rssi === 'function' ? rssi : () => rssi);
  }

  listen() {
    for (const sender of this.scanning ? air.controllers : []) {
      const rssi = sender.advertising ? air.rssi(this, sender) : undefined;
      if (rssi === undefined) continue;
      for (const [type, data] of [
        [0, sender.advertisement],
        [4, sender.scanResponse],
      ]) {
        this.event(0x3e, 0x02, 1, type, 0, ...sender.address, data.length, ...data, rssi & 0xff);
      }
    }
  }

  event(code, ...parameters) {
    setImmediate(() => this.emit('data', Buffer.of(0x04, code, parameters.length, ...parameters)));
  }

  write(packet) {
    if (!air.controllers.has(this)) return;
    if (packet[0] === 0x02) return this.relay(Buffer.from(packet));
    const [opcode, parameters] = [packet.readUInt16LE(1), packet.subarray(4)];
    if (opcode === 0x200d) return this.connect(parameters.subarray(6, 12));
    if (opcode === 0x0406) return this.disconnect(parameters.readUInt16LE(0));
    this.event(0x0e, 1, ...u16(opcode), ...this.execute(opcode, parameters));
  }

  /** Returns the status and the results. */
  execute(opcode, parameters) {
    if (opcode === 0x1001) return [0, 6, 0, 0, 6, 0xff, 0xff, 0, 0];
    if (opcode === 0x1009) return [0, ...this.address];
    if (opcode === 0x2002) return [0, ...u16(27), 4];
    if (opcode === 0x2008) this.advertisement = Buffer.from(parameters.subarray(1, 1 + parameters[0]));
    if (opcode === 0x2009) this.scanResponse = Buffer.from(parameters.subarray(1, 1 + parameters[0]));
    if (opcode === 0x200a && this.advertising && parameters[0]) return [COMMAND_DISALLOWED];
    if (opcode === 0x200a) this.advertising = parameters[0] === 1;
    if (opcode === 0x200c) this.scanning = parameters[0] === 1;
    if (opcode === 0x0c03) this.scanning = this.advertising = false;
    return Buffer.alloc(9);
  }

  /** Waits for the peer to advertise, as a real controller does. Being connected to stops its advertising. */
  connect(address) {
    const peer = [...air.controllers].find((other) => other.address.equals(address));
    if (!peer) return;
    if (!peer.advertising) return setTimeout(() => this.connect(address), 10);
    peer.advertising = false;
    const handle = air.nextHandle++;
    for (const [own, other, role] of [
      [peer, this, 1],
      [this, peer, 0],
    ]) {
      own.links.set(handle, other);
      own.event(
        0x3e,
        0x01,
        0,
        ...u16(handle),
        role,
        0,
        ...other.address,
        ...u16(24),
        ...u16(0),
        ...u16(42),
        0,
      );
    }
  }

  disconnect(handle) {
    for (const side of [this.links.get(handle), this]) {
      if (side?.links.delete(handle)) side.event(0x05, 0, ...u16(handle), 0x13);
    }
  }

  relay(packet) {
    const handle = packet.readUInt16LE(1) & 0x0fff;
    if (packet.readUInt16LE(1) >> 12 === 0) {
      packet.writeUInt16LE(handle | 0x2000, 1);
      if (packet.readUInt16LE(7) === ATT_CHANNEL) air.requests.push(packet[9]);
      // Both sides then settle on this MTU, as they would with an old phone.
      if ([MTU_REQUEST, MTU_REQUEST + 1].includes(packet[9])) packet.writeUInt16LE(air.mtu, 10);
    }
    this.event(0x13, 1, ...u16(handle), ...u16(1));
    const peer = this.links.get(handle);
    setImmediate(() => peer?.links.has(handle) && peer.emit('data', packet));
  }
}

/** A stock beacon that sends these bytes. */
export function stockBeacon(advertisement) {
  const beacon = Object.assign(new Controller(), { advertisement, advertising: true });
  air.controllers.add(beacon);
  return beacon;
}

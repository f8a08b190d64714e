import type { OpenTap, Responder, Warn } from '@nearproof/driver';
import { GATT } from '@nearproof/proof';
import { ATT, type Bleno, type CharacteristicOptions, type Connection } from './bleno.js';

/** A controller has few connections, so one that lingers is dropped. */
const CONNECTION_MS = 10_000;

interface Visitor {
  timer: NodeJS.Timeout;
  tap?: OpenTap;
  response?: Uint8Array;
}

/** The GATT service. Each connection has its own tap, and a value is held fixed while it is read in parts. */
export function createChallengeService(bleno: Bleno, device: Responder, warn: Warn): object {
  const visitors = new Map<Connection, Visitor>();
  const forget = (connection: Connection) => {
    clearTimeout(visitors.get(connection)?.timer);
    visitors.delete(connection);
  };
  bleno.on('accept', (_address: string, connection: Connection) => {
    forget(connection);
    visitors.set(connection, {
      timer: setTimeout(() => bleno.disconnect(connection), CONNECTION_MS).unref(),
    });
  });
  bleno.on('disconnect', (_address: string, connection: Connection) => forget(connection));

  const readable = (
    uuid: string,
    valueFor: (visitor: Visitor, offset: number) => Uint8Array | undefined,
  ): CharacteristicOptions => ({
    uuid,
    properties: ['read'],
    onReadRequest(connection, offset, reply) {
      const visitor = visitors.get(connection);
      const value = visitor && valueFor(visitor, offset);
      if (!value) reply(ATT.unlikely);
      else if (offset > value.length) reply(ATT.invalidOffset);
      else reply(ATT.success, Buffer.from(value.subarray(offset)));
    },
  });

  const offer = readable(GATT.offer, (visitor, offset) => {
    if (offset === 0) Object.assign(visitor, { tap: device.open(), response: undefined });
    return visitor.tap?.offer;
  });

  const challenge: CharacteristicOptions = {
    uuid: GATT.challenge,
    properties: ['write'],
    onWriteRequest(connection, data, offset, _unanswered, reply) {
      const visitor = visitors.get(connection);
      if (!visitor?.tap || offset !== 0) {
        reply(ATT.unlikely);
        return;
      }
      const { tap } = visitor;
      const finish = (response?: Uint8Array) => {
        // The phone may have gone, and another may have been given its connection's number.
        if (visitors.get(connection) !== visitor) return;
        if (visitor.tap === tap) visitor.response ??= response;
        reply(response ? ATT.success : ATT.unlikely);
      };
      tap.answer(data).then(finish, (error: unknown) => {
        warn('A challenge was refused', error);
        finish();
      });
    },
  };

  const characteristics = [offer, challenge, readable(GATT.response, (visitor) => visitor.response)];
  return new bleno.PrimaryService({
    uuid: GATT.service,
    characteristics: characteristics.map((options) => new bleno.Characteristic(options)),
  });
}

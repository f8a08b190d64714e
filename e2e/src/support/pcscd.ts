import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join, resolve } from 'node:path';
import { eventually, findProgram } from './eventually.js';

const VPCD = '/usr/lib/pcsc/drivers/serial/libifdvpcd.so';
const ATR = Buffer.from('3B80800101', 'hex');
const GET_ATR = 4;
const PRIVATELY = ['--map-root-user', '--mount', '--net'];

export const canRunPcscd = () =>
  ['pcscd', 'ip'].every(findProgram) &&
  existsSync(VPCD) &&
  existsSync('node_modules/nfc-pcsc') &&
  spawnSync('unshare', [...PRIVATELY, 'true']).status === 0;

/** Debian's pcscd with a virtual reader. Namespaces give it a socket of its own, and keep the reader's port off the network. */
export async function startPcscd(folder) {
  const [run, config] = ['run', 'readers'].map((name) => join(folder, name));
  for (const path of [run, config]) mkdirSync(path);
  writeFileSync(
    join(config, 'vpcd'),
    `FRIENDLYNAME "Virtual PCD"\nDEVICENAME /dev/null:0x8C7B\nLIBPATH ${VPCD}\nCHANNELID 0x8C7B\n`,
  );
  const inside = [
    resolve('e2e/src/support/pcscd-inside.js'),
    run,
    config,
    findProgram('ip'),
    findProgram('pcscd'),
  ];
  const host = spawn('unshare', [...PRIVATELY, process.execPath, ...inside], {
    stdio: ['pipe', 'inherit', 'inherit'],
  });
  const closed = once(host, 'close');
  const [socket, slot] = [join(run, 'pcscd', 'pcscd.comm'), join(run, 'slot')];
  await eventually(() => expect([socket, slot].every(existsSync)).toBe(true));

  let contact;
  return {
    socket,
    /** Puts a card on the reader, or takes it off. `card` answers APDUs. */
    present(card) {
      contact?.destroy();
      if (card) contact = serveCard(connect(slot), card);
    },
    async stop() {
      contact?.destroy();
      host.stdin.end();
      await closed;
    },
  };
}

/** The virtual reader sends messages with a two-byte length: APDUs, and one-byte controls. */
function serveCard(socket, card) {
  let pending = Buffer.alloc(0);
  const send = (bytes) => socket.write(Buffer.of(bytes.length >> 8, bytes.length, ...bytes));
  return socket
    .on('error', () => undefined)
    .on('data', async (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length >= 2 && pending.length >= 2 + pending.readUInt16BE(0)) {
        const message = pending.subarray(2, 2 + pending.readUInt16BE(0));
        pending = pending.subarray(2 + message.length);
        if (message.length > 1) send(await card(message));
        else if (message[0] === GET_ATR) send(ATR);
      }
    });
}

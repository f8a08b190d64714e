// Runs in pcscd's namespaces until its input ends, and joins the reader's port to a socket that the tests can reach.
import { execFileSync, spawn } from 'node:child_process';
import { connect, createServer } from 'node:net';

const [run, config, ip, pcscd] = process.argv.slice(2);
execFileSync(ip, ['link', 'set', 'lo', 'up']);
execFileSync('mount', ['--no-mtab', '--bind', run, '/run']);
const daemon = spawn(pcscd, ['--foreground', '--critical', '--config', config], { stdio: 'inherit' }).on(
  'close',
  () => process.exit(),
);

createServer((card) => {
  const reader = connect({ port: 0x8c7b, host: '127.0.0.1', noDelay: true });
  for (const [from, to] of [
    [card, reader],
    [reader, card],
  ]) {
    from
      .on('error', () => undefined)
      .on('close', () => to.destroy())
      .pipe(to);
  }
}).listen('/run/slot');

process.stdin.on('end', () => daemon.kill('SIGKILL')).resume();

import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { useScratch } from '../support/command.js';

const scratch = useScratch();
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name)));
const run = async (program, args, cwd = scratch.path) =>
  (await promisify(execFile)(program, args, { cwd, env })).stdout;

test('the packed package, installed elsewhere with install scripts blocked, plays the demo and has four typed entries', async () => {
  const [{ filename }] = JSON.parse(
    await run('npm', ['pack', '--json', '--pack-destination', scratch.path], '.'),
  );
  writeFileSync(join(scratch.path, 'package.json'), '{ "type": "module" }');
  await run('npm', ['install', '--prefer-offline', '--ignore-scripts', `./${filename}`]);

  const { steps } = JSON.parse(await run('npx', ['--no', 'nearproof', 'demo', '--json']));
  expect(steps.map(({ outcome }) => outcome)).toEqual(
    expect.arrayContaining(['ticket granted', 'HTTP 200', 'HTTP 401 (left_extent)']),
  );

  const list = `for (const entry of ['client', 'guard', 'policy', 'proof']) console.log(Object.keys(await import('nearproof/' + entry)).join())`;
  expect((await run('node', ['--input-type=module', '-e', list])).trim().split('\n')).toEqual([
    'NearproofError,Phone,Refusal,Scanner,explain,nfcDevice,simulatedDevice',
    'Guard,NearproofError,explain',
    'PolicyError,compileResources,compileSite,decide,parseResources,parseSite',
    'NearproofError,createChallenge,createHandle,createOffer,createResponse,decodeProof,encodeProof,envelopeKey,isForPhone,isFromDevice,resolveHandle',
  ]);

  writeFileSync(
    join(scratch.path, 'use.ts'),
    `import { Phone } from 'nearproof/client';
    import { Guard } from 'nearproof/guard';
    import { decide } from 'nearproof/policy';
    import { decodeProof } from 'nearproof/proof';
    export const wrong: [Phone, Guard, typeof decide, string] = [1, 2, 3, decodeProof(new Uint8Array()).time];`,
  );
  const tsc = run('node', [
    resolve('node_modules/typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    'use.ts',
  ]);
  const errors = (await tsc.catch((failure) => failure.stdout)).match(/^\S+\(.*error TS\d+/gm);
  expect(errors).toEqual(Array(4).fill(expect.stringMatching(/^use\.ts\(5,.*TS2322/)));
}, 400_000);

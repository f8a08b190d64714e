// Compiles the workspace into dist/. Does nothing when the sources are as they were at the last build.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';

const STAMP = 'dist/.sources';
const SETTINGS = ['.swcrc', 'tsconfig.base.json', 'tsconfig.types.json', 'scripts/build.js'];
const aliases = JSON.parse(readFileSync('tsconfig.base.json', 'utf8')).compilerOptions.paths;

const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file));
const isShipped = (file) => /(?<!\.test)\.ts$|\.sql$|_journal\.json$/.test(file);
const sources = ['apps', 'devices', 'libs'].flatMap(filesIn).filter(isShipped).sort();

/** The package is one tree, so `@nearproof/x` becomes a relative path that any runtime or bundler can follow. */
function resolveAliases(code, file) {
  return code.replace(/(?<=['"])@nearproof\/[\w/-]+(?=['"])/g, (alias) => {
    const target = join('dist', aliases[alias][0].replace(/\.ts$/, '.js'));
    return `./${relative(dirname(file), target).replaceAll(sep, '/')}`.replace(/^\.\/\.\./, '..');
  });
}

function emit(file, content) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, resolveAliases(content, file));
}

async function build() {
  const { transformFileSync } = await import('@swc/core');
  rmSync('dist', { recursive: true, force: true });
  for (const source of sources) {
    const content = source.endsWith('.ts') ? transformFileSync(source).code : readFileSync(source, 'utf8');
    emit(join('dist', source.replace(/\.ts$/, '.js')), content);
  }
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.types.json'], { stdio: ['ignore', 2, 2] });
  for (const file of filesIn('dist').filter((file) => file.endsWith('.d.ts'))) {
    emit(file, readFileSync(file, 'utf8'));
  }
}

const digest = [...SETTINGS, ...sources]
  .reduce((hash, file) => hash.update(file).update(readFileSync(file)), createHash('sha256'))
  .digest('hex');

if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== digest) {
  console.error('Building...');
  await build();
  writeFileSync(STAMP, digest);
}

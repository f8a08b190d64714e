import { readFileSync } from 'node:fs';

const read = (file) => JSON.parse(readFileSync(new URL(file, import.meta.url), 'utf8'));
const aliases = Object.entries(read('tsconfig.base.json').compilerOptions.paths);
const esmOnly = [
  '@nestjs',
  'cookie',
  'file-type',
  'flatbush',
  'flatqueue',
  'jose',
  'oauth4webapi',
  'openid-client',
  '@noble',
  'qr',
  'path-to-regexp',
  'temporal-[a-z]+',
];

const common = {
  transform: { '\\.[jt]s$': ['@swc/jest', { ...read('.swcrc'), swcrc: false }] },
  transformIgnorePatterns: [`/node_modules/(?!(.*/node_modules/)?(${esmOnly.join('|')})/)`],
  modulePathIgnorePatterns: ['<rootDir>/dist', '<rootDir>/.nx'],
  moduleNameMapper: {
    ...Object.fromEntries(aliases.map(([alias, [path]]) => [`^${alias}$`, `<rootDir>/${path}`])),
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
};

export default {
  testTimeout: 120_000,
  maxWorkers: 2,
  projects: [
    {
      ...common,
      displayName: 'unit',
      testMatch: ['<rootDir>/{apps,devices,libs,rig,drill,bench}/**/*.test.ts'],
    },
    {
      ...common,
      displayName: 'e2e',
      globalSetup: '<rootDir>/e2e/src/support/postgres-up.js',
      globalTeardown: '<rootDir>/e2e/src/support/postgres-down.js',
      testMatch: ['<rootDir>/e2e/**/*.test.ts'],
    },
  ],
};

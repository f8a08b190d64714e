export { freePort } from '../../apps/cli/src/local/ports.js';

export const urlOf = (port: number): string => `http://127.0.0.1:${port}`;

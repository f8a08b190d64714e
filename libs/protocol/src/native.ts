// eslint-disable-next-line no-restricted-imports -- Types only.
import type * as NodeCrypto from 'node:crypto';

interface Host {
  process?: { getBuiltinModule?(id: string): unknown };
}

/**
 * Node's own cryptography where there is any, found without an import so that browsers can bundle this. It is synchronous,
 * and several times quicker than WebCrypto for small messages.
 */
export const native = {
  crypto: (globalThis as Host).process?.getBuiltinModule?.('node:crypto') as typeof NodeCrypto | undefined,
};

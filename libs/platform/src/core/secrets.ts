import { generateKeyPairSync, hash, randomBytes } from 'node:crypto';

/** The prefix says what a leaked token is, and keeps it from being read as a command-line flag. */
export const newToken = (prefix: string): string => `${prefix}_${randomBytes(32).toString('base64url')}`;

/** Tokens are random and long, so a fast hash is enough to store them by. */
export const hashToken = (token: string): string => hash('sha256', token, 'base64url');

export const newMasterKey = (): string => randomBytes(32).toString('base64');

/** A P-256 key pair in PEM. */
export const newKeyPair = (): { publicKey: string; privateKey: string } =>
  generateKeyPairSync('ec', {
    namedCurve: 'P-256',
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });

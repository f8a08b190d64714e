import { DPOP_TYPE, targetOf, ticketHash } from '@nearproof/protocol';
import { base64url, calculateJwkThumbprint, exportJWK, generateKeyPair, SignJWT } from 'jose';
import type { Pairing } from './state.js';

type Jwk = Pairing['key'];

export const randomId = (): string => base64url.encode(crypto.getRandomValues(new Uint8Array(16)));

export async function generateDpopKey(): Promise<Jwk> {
  const { privateKey } = await generateKeyPair('ES256', { extractable: true });
  return (await exportJWK(privateKey)) as Jwk;
}

export const thumbprintOf = (key: Jwk): Promise<string> => calculateJwkThumbprint(key);

/** The result cannot be exported. */
export const importDpopKey = (key: Jwk): Promise<CryptoKey> =>
  crypto.subtle.importKey('jwk', key, { name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign']);

const privateKeys = new WeakMap<Jwk, CryptoKey | Promise<CryptoKey>>();

/** Gives a JWK that has no `d` its private half. */
export function signWith(key: Jwk, privateKey: CryptoKey): void {
  privateKeys.set(key, privateKey);
}

export async function createDpopProof(
  key: Jwk,
  { method, url, ticket, now }: { method: string; url: string; ticket?: string; now: number },
): Promise<string> {
  const privateKey = privateKeys.get(key) ?? importDpopKey(key);
  privateKeys.set(key, privateKey);
  const ath = ticket === undefined ? undefined : await ticketHash(ticket);
  return new SignJWT({ jti: randomId(), htm: method, htu: targetOf(url), iat: Math.floor(now / 1000), ath })
    .setProtectedHeader({
      typ: DPOP_TYPE,
      alg: 'ES256',
      jwk: { kty: key.kty, crv: key.crv, x: key.x, y: key.y },
    })
    .sign(await privateKey);
}

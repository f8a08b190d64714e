import { DPOP_TYPE, targetOf, ticketHash } from '@nearproof/protocol';
import { base64url, calculateJwkThumbprint, exportJWK, generateKeyPair, importJWK, SignJWT } from 'jose';
import type { Pairing } from './state.js';

type PrivateJwk = Pairing['key'];

export const randomId = (): string => base64url.encode(crypto.getRandomValues(new Uint8Array(16)));

export async function generateDpopKey(): Promise<PrivateJwk> {
  const { privateKey } = await generateKeyPair('ES256', { extractable: true });
  return (await exportJWK(privateKey)) as PrivateJwk;
}

export const thumbprintOf = (key: PrivateJwk): Promise<string> => calculateJwkThumbprint(key);

const imported = new WeakMap<PrivateJwk, ReturnType<typeof importJWK>>();

export async function createDpopProof(
  key: PrivateJwk,
  { method, url, ticket, now }: { method: string; url: string; ticket?: string; now: number },
): Promise<string> {
  const privateKey = imported.get(key) ?? importJWK(key, 'ES256');
  imported.set(key, privateKey);
  const ath = ticket === undefined ? undefined : await ticketHash(ticket);
  return new SignJWT({ jti: randomId(), htm: method, htu: targetOf(url), iat: Math.floor(now / 1000), ath })
    .setProtectedHeader({
      typ: DPOP_TYPE,
      alg: 'ES256',
      jwk: { kty: key.kty, crv: key.crv, x: key.x, y: key.y },
    })
    .sign(await privateKey);
}

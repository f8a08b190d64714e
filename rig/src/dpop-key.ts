import { createHash, generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import { DPOP_TYPE, targetOf } from '@nearproof/protocol';

const encode = (value: object) => Buffer.from(JSON.stringify(value)).toString('base64url');
const digest = (text: string) => createHash('sha256').update(text).digest('base64url');

/** Signs DPoP proofs with `node:crypto`, which leaves more of the processor to the system under test than WebCrypto. */
export class DpopKey {
  readonly thumbprint: string;
  readonly #pair = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  readonly #header: string;

  constructor() {
    const { crv, kty, x, y } = this.#pair.publicKey.export({ format: 'jwk' });
    // RFC 7638 wants the members in this order.
    const jwk = { crv, kty, x, y };
    this.thumbprint = digest(JSON.stringify(jwk));
    this.#header = encode({ typ: DPOP_TYPE, alg: 'ES256', jwk });
  }

  proof(htm: string, url: string, ticket?: string): string {
    const iat = Math.floor(Date.now() / 1000);
    const claims = { jti: randomUUID(), htm, htu: targetOf(url), iat, ath: ticket && digest(ticket) };
    const signed = `${this.#header}.${encode(claims)}`;
    const key = { key: this.#pair.privateKey, dsaEncoding: 'ieee-p1363' } as const;
    return `${signed}.${sign('sha256', Buffer.from(signed), key).toString('base64url')}`;
  }

  /** For a request to a guarded resource. */
  headers(url: string, ticket: string): Record<string, string> {
    return { authorization: `DPoP ${ticket}`, dpop: this.proof('GET', url, ticket) };
  }
}

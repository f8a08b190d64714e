// DPoP, RFC 9449.
import { base64url, calculateJwkThumbprint, compactVerify, EmbeddedJWK, type JWK } from 'jose';
import { z } from 'zod';
import { messageOf, Refusal } from './errors.js';
import { parse } from './fields.js';

export const DPOP_TYPE = 'dpop+jwt';
export const DPOP_ALGORITHMS = ['ES256'];
const MAX_AGE_MS = 60_000;
const MAX_LEAD_MS = 5_000;

const dpopClaims = z.object({
  jti: z.string().min(1).max(128),
  htm: z.string(),
  htu: z.url(),
  iat: z.number(),
  ath: z.string().optional(),
});

export interface DpopContext {
  method: string;
  url: string;
  /** The ticket that came with the proof, and the thumbprint of the key that it is bound to. */
  bound?: { ticket: string; jkt: string };
}

export async function ticketHash(ticket: string): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(ticket));
  return base64url.encode(new Uint8Array(digest));
}

/** The `htu` of a URL: normalised, with no query or fragment (section 4.3). */
export function targetOf(url: string): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}

const invalid = (cause: string) => new Refusal('invalid_dpop_proof', `The DPoP proof ${cause}.`);

/** The client chooses the end of the URL, and may make it no URL at all, as with `OPTIONS *`. */
function requestTarget(url: string): string {
  try {
    return targetOf(url);
  } catch {
    throw invalid('cannot be for this request, whose target is not a URL');
  }
}

/** Checks DPoP proofs, and accepts each one once. */
export class DpopVerifier {
  /** Expiry by proof, oldest first. */
  readonly #seen = new Map<string, number>();
  readonly #now: () => number;
  readonly #startedAt: number;

  constructor(now: () => number) {
    this.#now = now;
    this.#startedAt = Math.floor(now() / 1000) * 1000;
  }

  /** Resolves to the thumbprint of the proof's key, or throws a `Refusal`. */
  async verify(proof: string | undefined, { method, url, bound }: DpopContext): Promise<string> {
    if (!proof) throw invalid('is missing: send exactly one DPoP header');
    const { claims, jkt } = await readProof(proof);
    if (claims.htm !== method) throw invalid(`is for another method; expected ${method}`);
    const target = requestTarget(url);
    if (targetOf(claims.htu) !== target) throw invalid(`is for another URL; expected ${target}`);
    if (bound && bound.jkt !== jkt) throw new Refusal('key_mismatch');
    if (bound && claims.ath !== (await ticketHash(bound.ticket))) throw invalid('is for another ticket');
    this.#spend(`${jkt}.${claims.jti}`, claims.iat * 1000);
    return jkt;
  }

  #spend(id: string, issuedAt: number): void {
    const now = this.#now();
    if (issuedAt > now + MAX_LEAD_MS) throw invalid('is dated in the future');
    if (issuedAt < now - MAX_AGE_MS) throw invalid('is too old');
    // A verifier that restarts has forgotten what it saw before.
    if (issuedAt < this.#startedAt) throw invalid('is older than this server');
    for (const [seen, expiry] of this.#seen) {
      if (expiry >= now) break;
      this.#seen.delete(seen);
    }
    if (this.#seen.has(id)) throw invalid('has been used already');
    this.#seen.set(id, issuedAt + MAX_AGE_MS);
  }
}

async function readProof(proof: string) {
  try {
    const { payload, protectedHeader } = await compactVerify(proof, EmbeddedJWK, {
      algorithms: DPOP_ALGORITHMS,
    });
    if (protectedHeader.typ !== DPOP_TYPE) throw new Error(`typ must be ${DPOP_TYPE}`);
    return {
      claims: parse(dpopClaims, JSON.parse(new TextDecoder().decode(payload))),
      jkt: await calculateJwkThumbprint(protectedHeader.jwk as JWK),
    };
  } catch (error) {
    throw invalid(`cannot be verified: ${messageOf(error)}`);
  }
}

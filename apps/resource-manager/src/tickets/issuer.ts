import { randomUUID } from 'node:crypto';
import { Clock, newKeyPair, Vault } from '@nearproof/platform';
import { NearproofError, TICKET_TYPE, type TicketResponse } from '@nearproof/protocol';
import type { FactoryProvider } from '@nestjs/common';
import { calculateJwkThumbprint, exportJWK, importPKCS8, importSPKI, SignJWT, type JWK } from 'jose';
import type { Session } from '../database/tables.js';

const ALGORITHM = 'ES256';

/** RFC 9068 wants a client id. Phones share one, because their own would let a resource follow them. */
const CLIENT_ID = 'nearproof';

/** This Resource Manager as the signer of tickets. */
export class Issuer {
  static readonly provider: FactoryProvider = {
    provide: Issuer,
    inject: [Vault, Clock],
    useFactory: async (vault: Vault, clock: Clock) => {
      const { publicKey, privateKey } = await vault.obtain('tickets', newKeyPair);
      const jwk = await exportJWK(await importSPKI(publicKey, ALGORITHM, { extractable: true }));
      const published = { ...jwk, kid: await calculateJwkThumbprint(jwk), alg: ALGORITHM, use: 'sig' };
      return new Issuer(clock, await importPKCS8(privateKey, ALGORITHM), published);
    },
  };

  #url?: string;

  constructor(
    private readonly clock: Clock,
    private readonly privateKey: CryptoKey,
    private readonly publicKey: JWK,
  ) {}

  /** Known only once the port is. */
  get url(): string {
    if (this.#url === undefined) throw new NearproofError('unavailable', 'The Resource Manager is starting.');
    return this.#url;
  }

  set url(url: string) {
    this.#url = url;
  }

  get keys(): JWK[] {
    return [this.publicKey];
  }

  /** The expiry is rounded down, so that a ticket never outlives its session's deadline. */
  async issue({ id, subject, resource, action, jkt, deadline }: Session): Promise<TicketResponse> {
    const [iat, exp] = [Math.floor(this.clock.now() / 1000), Math.floor(deadline / 1000)];
    const claims = {
      iss: this.url,
      aud: resource,
      sub: subject,
      client_id: CLIENT_ID,
      iat,
      exp,
      jti: randomUUID(),
    };
    const ticket = await new SignJWT({ ...claims, sid: id, scope: action, cnf: { jkt } })
      .setProtectedHeader({ typ: TICKET_TYPE, alg: ALGORITHM, kid: this.publicKey.kid })
      .sign(this.privateKey);
    return {
      access_token: ticket,
      token_type: 'DPoP',
      expires_in: Math.max(0, exp - iat),
      scope: action,
      session: id,
      deadline,
    };
  }
}

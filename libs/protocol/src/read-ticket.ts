import { compactVerify, type CompactVerifyGetKey } from 'jose';
import { TICKET_ALGORITHMS, TICKET_TYPE, ticketClaims, type TicketClaims } from './tickets.js';

/** The claims of a ticket that `issuer` signed with one of `keys`. It does not look at the time. */
export async function readTicket(
  ticket: string,
  issuer: string,
  keys: CompactVerifyGetKey,
): Promise<TicketClaims | undefined> {
  try {
    const { payload, protectedHeader } = await compactVerify(ticket, keys, {
      algorithms: [...TICKET_ALGORITHMS],
    });
    const claims = ticketClaims.parse(JSON.parse(new TextDecoder().decode(payload)));
    return protectedHeader.typ === TICKET_TYPE && claims.iss === issuer ? claims : undefined;
  } catch {
    return undefined;
  }
}

import type { Phone, Session } from '@nearproof/client';
import { z } from 'zod';
import { isFor, listingOf } from './listings.js';
import type { Target, View } from './view.js';
import { wordsOf } from './words.js';

const TIMEOUT_MS = 15_000;

const reply = z.union([z.object({ link: z.string() }), z.object({ error: z.object({ code: z.string() }) })]);

/** Trades each ticket for a cookie's code, and leaves for the application. The URL comes only from the catalogue. */
export async function enter(phone: Phone, view: View, target: Target, address?: string): Promise<void> {
  const url = listingOf(view.state, target)?.url;
  if (url === undefined) return;
  const route = `${url}/.nearproof/cookie`;
  const codes = await Promise.all(
    phone.sessions.filter(isFor(target)).map((session) => codeFor(phone, session, route)),
  );
  if (codes.length === 0) return;
  const query = new URLSearchParams(codes.map((code) => ['code', code]));
  if (address !== undefined) query.set('to', address);
  location.assign(`${route}?${query.toString()}`);
}

async function codeFor(phone: Phone, session: Session, route: string): Promise<string> {
  const answer = await phone
    .fetch(session, route, { method: 'POST', redirect: 'error', signal: AbortSignal.timeout(TIMEOUT_MS) })
    .then(async (response) => reply.parse(await response.json()))
    .catch((cause: unknown) => {
      throw new Error('Your access is open, but the application cannot be reached.', { cause });
    });
  if ('error' in answer) throw new Error(wordsOf(answer.error.code));
  return new URL(answer.link).searchParams.get('code') ?? '';
}

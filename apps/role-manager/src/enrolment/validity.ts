import { duration, toMilliseconds } from '@nearproof/policy';
import { parse } from '@nearproof/protocol';
import { z } from 'zod';

const invitationRequest = z.strictObject({ validFor: duration('1s', '30d').default('24h') }).prefault({});

/** How long the code that this body asks for should last. */
export const validityOf = (body: unknown): number => toMilliseconds(parse(invitationRequest, body).validFor);

import type { Beacon, OpenTap, Responder } from '@nearproof/driver';
import type { Clock } from '@nearproof/platform/core';
import {
  BEACON_PERIOD_MS,
  createBeaconValue,
  createOffer,
  createResponse,
  encodeProof,
  type ChallengeKind,
} from '@nearproof/proof';
import { NearproofError } from '@nearproof/protocol';

/** An offer that stayed open could be carried away, answered elsewhere and brought back at leisure. */
const TAP_LIFETIME_MS = 5000;

interface Workings {
  name: string;
  /** Asked each time, because the key may be rotated. */
  keys: () => { id: Uint8Array; key: Uint8Array };
  clock: Clock;
  onProof?: (proof: Uint8Array) => void;
}

export function createResponder(kind: ChallengeKind, { name, keys, clock, onProof }: Workings): Responder {
  const open = (): OpenTap => {
    const offer = createOffer({ ...keys(), kind });
    const openedAt = clock.now();
    let answered = false;
    return {
      offer,
      async answer(challenge) {
        const time = clock.now();
        if (answered) throw new NearproofError('invalid_message', 'This offer has been answered already.');
        answered = true;
        if (time - openedAt > TAP_LIFETIME_MS)
          throw new NearproofError('invalid_message', 'The challenge came too late.');
        const response = await createResponse({ ...keys(), kind }, { offer, challenge, time });
        onProof?.(encodeProof(offer, challenge, response));
        return response;
      },
    };
  };
  return { name, kind, open };
}

export function createBeacon({ name, keys, clock }: Workings): Beacon {
  const current = async () => {
    const time = clock.now();
    return {
      value: await createBeaconValue(keys(), time),
      changesInMs: BEACON_PERIOD_MS - (time % BEACON_PERIOD_MS),
    };
  };
  return { name, kind: 'beacon', current };
}

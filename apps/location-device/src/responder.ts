import type { OpenTap, Responder } from '@nearproof/driver';
import type { Clock } from '@nearproof/platform/core';
import { createOffer, createResponse, type DeviceIdentity } from '@nearproof/proof';
import { NearproofError } from '@nearproof/protocol';

/** An offer that stayed open could be carried away, answered elsewhere and brought back at leisure. */
const TAP_LIFETIME_MS = 5000;

export function createResponder(name: string, device: DeviceIdentity, clock: Clock): Responder {
  const open = (): OpenTap => {
    const offer = createOffer(device);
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
        return createResponse(device, { offer, challenge, time });
      },
    };
  };
  return { name, kind: device.kind, open };
}

import { createChallenge, encodeProof, type PhoneIdentity } from '@nearproof/proof';
import { call, serviceUrl } from '@nearproof/protocol';
import { base64url } from 'jose';
import { z } from 'zod';

/** One contact with a Location Device, over NFC, BLE or anything else that carries bytes. */
export interface DeviceConnection {
  readOffer(): Promise<Uint8Array>;
  /** Sends the challenge and resolves to the device's response. */
  sendChallenge(challenge: Uint8Array): Promise<Uint8Array>;
}

/** A proof of location. It may serve several requests, until it grows too old. */
export interface Tap {
  proof: Uint8Array;
  /** By the phone's clock. The Role Manager uses it only to take access away. */
  tappedAt: number;
}

export async function collectProof(phone: PhoneIdentity, device: DeviceConnection): Promise<Uint8Array> {
  const offer = await device.readOffer();
  const challenge = await createChallenge(phone, offer);
  return encodeProof(offer, challenge, await device.sendChallenge(challenge));
}

/** A connection to a device run by the simulator driver, for working with no hardware. */
export function simulatedDevice(address: string): DeviceConnection {
  const url = serviceUrl(address, 'The address of a simulated device');
  let tap = '';
  return {
    async readOffer() {
      const opened = await call(url, z.object({ tap: z.string(), offer: z.base64url() }), { json: {} });
      tap = opened.tap;
      return base64url.decode(opened.offer);
    },
    async sendChallenge(challenge) {
      const json = { tap, challenge: base64url.encode(challenge) };
      const { response } = await call(url, z.object({ response: z.base64url() }), { json });
      return base64url.decode(response);
    },
  };
}

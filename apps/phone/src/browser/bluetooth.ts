/// <reference types="web-bluetooth" />
import type { DeviceConnection } from '@nearproof/client';
import { GATT } from '@nearproof/proof';
import { withTimeout } from '@nearproof/protocol';

const STEP_TIMEOUT_MS = 8000;
const SILENT = 'The Bluetooth reader did not answer. Move closer, and try again.';

export const hasBluetooth = 'bluetooth' in navigator;

const step = <Value>(work: Promise<Value>) =>
  withTimeout(work, STEP_TIMEOUT_MS, SILENT).catch((cause: unknown) => {
    throw new Error(SILENT, { cause });
  });

/** Shows the browser's chooser. Resolves to nothing if the person closes it. */
export async function chooseReader(): Promise<DeviceConnection | undefined> {
  try {
    const { gatt } = await navigator.bluetooth.requestDevice({ filters: [{ services: [GATT.service] }] });
    return gatt && connectionTo(gatt);
  } catch (cause) {
    if (cause instanceof DOMException && cause.name === 'NotFoundError') return undefined;
    throw new Error('Bluetooth could not start. Turn it on, and allow this site to use it.', { cause });
  }
}

function connectionTo(gatt: BluetoothRemoteGATTServer): DeviceConnection {
  const find = async (uuid: string) => (await gatt.getPrimaryService(GATT.service)).getCharacteristic(uuid);
  const read = async (uuid: string) => {
    const { buffer, byteOffset, byteLength } = await (await find(uuid)).readValue();
    return new Uint8Array(buffer, byteOffset, byteLength);
  };
  return {
    async readOffer() {
      await step(gatt.connect());
      return step(read(GATT.offer));
    },
    async sendChallenge(challenge) {
      await step(
        find(GATT.challenge).then((found) => found.writeValueWithResponse(new Uint8Array(challenge))),
      );
      return step(read(GATT.response));
    },
    close: () => gatt.disconnect(),
  };
}

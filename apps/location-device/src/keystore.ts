import { hashToken, newKeyPair, SealedFile, Sealer } from '@nearproof/platform/core';
import { call, enrolledDevice, NearproofError, ROLE_MANAGER_PATHS, serviceUrl } from '@nearproof/protocol';
import { Inject, Injectable } from '@nestjs/common';
import { z } from 'zod';
import { SETTINGS, type Settings } from './settings.js';

const storedDevice = enrolledDevice.extend({ privateKey: z.string(), codeHash: z.string() });
const keystore = z.object({ version: z.literal(1), devices: z.array(storedDevice) });
export type StoredDevice = z.infer<typeof storedDevice>;

/** The keys and certificates of the devices that this process serves, encrypted on disk. */
@Injectable()
export class Keystore {
  readonly #file: SealedFile<typeof keystore>;

  constructor(@Inject(SETTINGS) private readonly settings: Settings) {
    this.#file = new SealedFile(
      settings.NEARPROOF_KEYSTORE,
      keystore,
      new Sealer(settings.NEARPROOF_MASTER_KEY),
    );
  }

  /** First enrols with each code that has not been used here. After that a device needs no network. */
  async devices(): Promise<StoredDevice[]> {
    let devices = this.#file.read()?.devices ?? [];
    for (const code of this.settings.NEARPROOF_ENROLMENT_CODE) {
      if (devices.some(({ codeHash }) => codeHash === hashToken(code))) continue;
      // Written before as well, so that a file which cannot be written does not cost the code.
      this.#file.write({ version: 1, devices });
      const enrolled = await this.#enrol(code);
      devices = [...devices.filter(({ name }) => name !== enrolled.name), enrolled];
      this.#file.write({ version: 1, devices });
    }
    if (devices.length > 0) return devices;
    const hint = 'Set NEARPROOF_ENROLMENT_CODE to a code from "nearproof devices invite".';
    throw new NearproofError('invalid_setting', `No device is enrolled here. ${hint}`);
  }

  async #enrol(code: string): Promise<StoredDevice> {
    const { publicKey, privateKey } = newKeyPair();
    const url =
      serviceUrl(this.settings.NEARPROOF_ROLE_MANAGER, 'NEARPROOF_ROLE_MANAGER') +
      ROLE_MANAGER_PATHS.enrolDevice;
    return {
      ...(await call(url, enrolledDevice, { json: { code, publicKey } })),
      privateKey,
      codeHash: hashToken(code),
    };
  }
}

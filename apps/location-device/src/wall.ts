import type { Driver } from '@nearproof/driver';
import { Clock } from '@nearproof/platform/core';
import { NearproofError } from '@nearproof/protocol';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Keystore } from './keystore.js';
import { createResponder } from './responder.js';
import { DRIVER } from './settings.js';

/** Puts each enrolled device behind the driver. */
@Injectable()
export class Wall implements OnModuleDestroy {
  constructor(
    private readonly keystore: Keystore,
    private readonly clock: Clock,
    @Inject(DRIVER) private readonly driver: Driver,
  ) {}

  async mount(): Promise<{ name: string; address: string }[]> {
    const mounted = [];
    for (const { name, kind, id, key } of await this.keystore.devices()) {
      if (kind !== 'nfc' && kind !== 'ble')
        throw new NearproofError('invalid_setting', `No driver can serve a ${kind}.`);
      const identity = { kind, id: Buffer.from(id, 'base64url'), key: Buffer.from(key, 'base64url') };
      mounted.push({ name, address: await this.driver.attach(createResponder(name, identity, this.clock)) });
    }
    return mounted;
  }

  onModuleDestroy(): Promise<void> {
    return this.driver.close();
  }
}

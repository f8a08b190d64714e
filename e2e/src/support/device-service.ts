import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { newMasterKey } from '@nearproof/platform/core';
import { startLocationDevice } from '../../../apps/location-device/src/index.js';

export const NOTICES = { resource: 'notices' };

/** Starts Location Device services for a world, and stops them after each test. */
export function useDeviceServices(world) {
  const running = new Set();
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'nearproof-device-'))));
  afterEach(async () => {
    for (const service of running) await service.stop();
    rmSync(folder, { recursive: true });
  });

  const settingsFor = async (driver, names, more) => ({
    NEARPROOF_DRIVER: driver,
    NEARPROOF_PORT: '0',
    NEARPROOF_MASTER_KEY: newMasterKey(),
    NEARPROOF_KEYSTORE: join(folder, names.join()),
    NEARPROOF_ROLE_MANAGER: world.roles.url,
    NEARPROOF_ROLE_MANAGER_LINK: `127.0.0.1:${world.linkPort}`,
    NEARPROOF_ENROLMENT_CODE: (await Promise.all(names.map((name) => world.invite('devices', name)))).join(),
    ...more,
  });

  async function launch(settings, clock = world.clock) {
    const logs = [];
    const { ready, stop } = await startLocationDevice(settings, {
      clock,
      logTo: { write: (line) => logs.push(line) },
    });
    const service = {
      settings,
      logs,
      address: ready.devices[0].address,
      stop: () => running.delete(service) && stop(),
    };
    running.add(service);
    return service;
  }

  return {
    settingsFor,
    launch,
    start: async (driver, names, more) => launch(await settingsFor(driver, [names].flat(), more)),
  };
}

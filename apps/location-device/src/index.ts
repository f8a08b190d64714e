import 'reflect-metadata';
import { Clock, Log, readSettings, type Environment, type Surroundings } from '@nearproof/platform/core';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { createDriver } from './drivers.js';
import { Keystore } from './keystore.js';
import { DRIVER, SETTINGS, settingsSchema } from './settings.js';
import { Wall } from './wall.js';

@Module({ providers: [Keystore, Wall] })
class LocationDeviceModule {}

export async function startLocationDevice(
  environment: Environment,
  { clock = new Clock(), logTo }: Surroundings = {},
) {
  const settings = readSettings(settingsSchema, environment);
  const log = new Log('Location Device', settings.NEARPROOF_LOG_LEVEL, logTo);
  const providers = [
    { provide: Log, useValue: log },
    { provide: SETTINGS, useValue: settings },
    { provide: Clock, useValue: clock },
    { provide: DRIVER, useValue: createDriver(settings, (message, cause) => log.warn(message, cause)) },
  ];
  const app = await NestFactory.createApplicationContext(
    { module: LocationDeviceModule, providers },
    { logger: false, abortOnError: false },
  );
  try {
    return { ready: { devices: await app.get(Wall).mount() }, stop: () => app.close() };
  } catch (error) {
    await app.close();
    throw error;
  }
}

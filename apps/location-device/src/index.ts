import 'reflect-metadata';
import { Clock, readSettings, type Environment } from '@nearproof/platform/core';
import { SimulatorDriver } from '@nearproof/simulator';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Keystore } from './keystore.js';
import { DRIVER, SETTINGS, settingsSchema } from './settings.js';
import { Wall } from './wall.js';

@Module({ providers: [Keystore, Wall] })
class LocationDeviceModule {}

export async function startLocationDevice(environment: Environment, { clock = new Clock() } = {}) {
  const settings = readSettings(settingsSchema, environment);
  const providers = [
    { provide: SETTINGS, useValue: settings },
    { provide: Clock, useValue: clock },
    { provide: DRIVER, useValue: new SimulatorDriver(settings.NEARPROOF_PORT) },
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

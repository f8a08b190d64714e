import { chromium } from 'playwright-core';
import { findProgram } from './eventually.js';

export const executablePath = process.env.CHROMIUM ?? findProgram('chromium');

export const launchChromium = () =>
  chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update', '--disable-quic'],
  });

export type * from './driver.js';
export * from './hardware.js';

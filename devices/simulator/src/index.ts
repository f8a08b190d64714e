export { SimulatorDriver } from './driver.js';
export { SimulatedTag } from './tag.js';

export { NfcCardDriver } from './card.js';
export { NfcReaderDriver } from './reader.js';

import { SEALED_COLUMNS, type SealedColumn } from '@nearproof/platform';
import { devices, eidBeacons, phones, tagProfiles, tags } from '../database/tables.js';
import { phoneKeyContext } from '../phones/phone-keys.js';
import { deviceKeyContext, stockKeyContext } from '../proofs/genuine.js';
import { Gauges } from './gauges.js';
import { Recovery } from './recovery.js';

const SEALED: SealedColumn[] = [
  { column: phones.sealedKey, id: phones.id, context: phoneKeyContext },
  { column: devices.sealedKey, id: devices.id, context: deviceKeyContext },
  { column: devices.sealedPreviousKey, id: devices.id, context: deviceKeyContext },
  { column: tagProfiles.sealedMetaKey, id: tagProfiles.id, context: stockKeyContext },
  { column: tags.sealedKey, id: tags.keyId, context: stockKeyContext },
  { column: eidBeacons.sealedKey, id: eidBeacons.keyId, context: stockKeyContext },
];

export const OPERATIONS = [{ provide: SEALED_COLUMNS, useValue: SEALED }, Gauges, Recovery];

import { SEALED_COLUMNS, type SealedColumn } from '@nearproof/platform';
import { receivers, signingKeys } from '../database/tables.js';
import { authorizationContext } from '../signals/receivers.js';
import { signingKeyContext } from '../tickets/signing-keys.js';
import { Gauges } from './gauges.js';
import { Recovery } from './recovery.js';

const SEALED: SealedColumn[] = [
  { column: signingKeys.sealedKey, id: signingKeys.kid, context: signingKeyContext },
  { column: receivers.sealedAuthorization, id: receivers.stream, context: authorizationContext },
];

export const OPERATIONS = [{ provide: SEALED_COLUMNS, useValue: SEALED }, Gauges, Recovery];

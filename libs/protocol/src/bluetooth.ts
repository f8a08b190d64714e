import { messageOf, NearproofError } from './errors.js';
import { pause } from './waiting.js';

const POWER_ON_MS = 3000;

const NO_ADAPTER =
  'No Bluetooth Low Energy adapter was found. Plug one in; on Linux, "hciconfig -a" lists them.';
const PERMIT =
  'On Linux, give it CAP_NET_RAW and CAP_NET_ADMIN or run it as root; on macOS, allow it under Privacy & Security.';

const REMEDIES = new Map([
  ['unsupported', `${NO_ADAPTER} If there is one, this process may lack permission. ${PERMIT}`],
  ['unauthorized', `This process may not use Bluetooth. ${PERMIT}`],
  [
    'poweredOff',
    'Bluetooth is switched off. On Linux: "rfkill unblock bluetooth", then "hciconfig hci0 up".',
  ],
]);

/** What noble and bleno have in common. Listening for a state is what starts them. */
export interface Adapter {
  on(event: 'stateChange', listener: (state: string) => void): unknown;
  readonly state: string;
}

/** Resolves once the adapter is ready, or says what to do about it. */
export async function whenPoweredOn(adapter: Adapter): Promise<void> {
  const settled = new AbortController();
  let fault: string | undefined;
  try {
    adapter.on('stateChange', (state) => {
      // A missing adapter goes on to report that it is switched off.
      if (state === 'unsupported' || state === 'unauthorized') fault ??= state;
      if (fault ?? state === 'poweredOn') settled.abort();
    });
  } catch (cause) {
    throw new NearproofError('no_hardware', `${REMEDIES.get('unsupported') ?? ''} (${messageOf(cause)})`, {
      cause,
    });
  }
  if (adapter.state !== 'poweredOn') await pause(POWER_ON_MS, settled.signal);
  if (adapter.state !== 'poweredOn')
    throw new NearproofError('no_hardware', REMEDIES.get(fault ?? adapter.state) ?? NO_ADAPTER);
}

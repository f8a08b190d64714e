import { hasBluetooth } from '../browser/bluetooth.js';
import { hasCamera } from '../browser/camera.js';
import { hasNfc } from '../browser/nfc.js';
import type { Listing } from '../model/listings.js';
import { useApp } from './context.js';
import { Button } from './controls.js';
import { Icon } from './icon.js';

/** The kinds of proof that this browser can collect. A tag or a screen needs only a link that the phone opens. */
export const KINDS: Listing['accept'] = hasBluetooth ? ['tag', 'beacon', 'ble'] : ['tag', 'beacon'];

/** The ways to prove a place that this browser has, among the kinds that would be of use. */
export function Ways({ kinds = KINDS, onScan }: { kinds?: Listing['accept']; onScan: () => void }) {
  const [app, { isListeningForTags }] = useApp();
  return (
    <>
      <div className="ways">
        {hasCamera && kinds.includes('beacon') && (
          <Button onClick={onScan}>
            <Icon name="scan" />
            Scan a code
          </Button>
        )}
        {hasNfc && kinds.includes('tag') && (
          <Button
            aria-pressed={isListeningForTags === true}
            onClick={() => isListeningForTags ?? app.readTags()}
          >
            <Icon name="waves" />
            {isListeningForTags ? 'Touch a tag' : 'Read a tag'}
          </Button>
        )}
        {hasBluetooth && kinds.includes('ble') && (
          <Button onClick={() => app.askReader()}>
            <Icon name="bluetooth" />
            Bluetooth
          </Button>
        )}
      </div>
      {!hasNfc && kinds.includes('tag') && (
        <p className="quiet small hint">
          <Icon name="waves" />
          At a tag, hold your phone against it and open the link that appears.
        </p>
      )}
    </>
  );
}

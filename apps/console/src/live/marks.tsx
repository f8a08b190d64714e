import { needsAttention, worstFirst, type Device } from '../devices/devices.js';
import { numberOf } from '../ui/format.js';
import { Icon } from '../ui/icon.js';
import type { SiteState } from './state.js';

const DEVICES_SHOWN = 3;

/** Trouble has a shape of its own, as well as a colour. */
export function DeviceMark({ device }: { device: Device }) {
  const text = `${device.name}: ${device.status.text}`;
  return (
    <span className={`mark ${device.status.tone}`} role="img" aria-label={text} title={text}>
      <Icon name={needsAttention(device) ? 'alert' : 'device'} />
    </span>
  );
}

export function PlaceMarks({
  place,
  state,
  devices,
}: {
  place: string;
  state: SiteState;
  devices: Device[];
}) {
  const people = state.peopleIn(place);

  return (
    <span className="marks">
      {state.lockdownsOver(place).length > 0 && (
        <span className="mark bad" role="img" aria-label="Locked down">
          <Icon name="lock" />
        </span>
      )}
      {people > 0 && (
        <span className="mark people">
          <Icon name="person" /> {numberOf(people)}
          <span className="visually-hidden"> present</span>
        </span>
      )}
      {worstFirst(devices)
        .slice(0, DEVICES_SHOWN)
        .map((device) => (
          <DeviceMark key={device.name} device={device} />
        ))}
      {devices.length > DEVICES_SHOWN && (
        <span className="mark plain">+{devices.length - DEVICES_SHOWN}</span>
      )}
    </span>
  );
}

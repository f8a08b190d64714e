// What is shown while the app is not running.
import { Frame } from '../parts/frame.js';
import { Spinner } from '../parts/messages.js';

export const Starting = () => (
  <Frame title="Nearproof" emblem="mark">
    <div role="status">
      <Spinner>Starting…</Spinner>
    </div>
  </Frame>
);

export const Elsewhere = () => (
  <Frame
    title="Open in another tab"
    emblem="mark"
    lead="Nearproof runs in one tab at a time. You can close this one."
  >
    <button type="button" className="primary" onClick={() => location.reload()}>
      Use this tab
    </button>
  </Frame>
);

export const Unsupported = () => (
  <Frame
    title="Nearproof cannot run here"
    emblem="warn"
    lead={
      isSecureContext
        ? 'It needs an up-to-date browser that lets this site store data. Private browsing may prevent that.'
        : 'It needs an address that starts with https. Ask your security staff for the right one.'
    }
  />
);

export const Damaged = ({ onForget }: { onForget: () => void }) => (
  <Frame
    title="This phone’s keys cannot be read"
    emblem="warn"
    lead="The browser has lost part of what it stored. To start again, everyone who uses this phone needs a new code."
  >
    <button type="button" className="danger" onClick={onForget}>
      Erase and start again
    </button>
  </Frame>
);

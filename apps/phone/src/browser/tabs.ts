// A tag or a QR code opens a new tab, and only one `Phone` may run. The newest tab wins, because it is the one in view.
import { pause } from '@nearproof/protocol';

const NAME = 'nearproof-phone';

/** A tab that the system has put to sleep never answers. */
const PATIENCE_MS = 1500;

type Message<Parcel> = { type: 'yield' } | { type: 'yielded'; parcel?: Parcel };

/**
 * Makes this tab the one that runs. `passedOn` is whatever the last one passes on, which is never stored; it comes late
 * from a slow tab, and never from one that sleeps. `leave` is called once, when another tab takes over in its turn.
 */
export async function takeOver<Parcel>(
  leave: () => Promise<Parcel | undefined>,
): Promise<{ passedOn: Promise<Parcel | undefined> }> {
  const channel = new BroadcastChannel(NAME);
  const post = (message: Message<Parcel>) => channel.postMessage(message);
  const { held = [] } = await navigator.locks.query();
  const passedOn = new Promise<Parcel | undefined>((resolve) => {
    const onMessage = ({ data }: MessageEvent<Message<Parcel>>) => {
      if (data.type !== 'yielded') return;
      // The channel would otherwise keep the parcel in memory for as long as the tab lives.
      channel.removeEventListener('message', onMessage);
      resolve(data.parcel);
    };
    channel.addEventListener('message', onMessage);
    if (held.some(({ name }) => name === NAME)) post({ type: 'yield' });
    else resolve(undefined);
  });
  await Promise.race([passedOn, pause(PATIENCE_MS)]);

  let leaving: Promise<void> | undefined;
  const giveWay = () =>
    (leaving ??= leave().then((parcel) => {
      post({ type: 'yielded', parcel });
      channel.close();
    }));
  channel.onmessage = ({ data }: MessageEvent<Message<Parcel>>) => {
    if (data.type === 'yield') void giveWay();
  };
  await new Promise((granted) => {
    navigator.locks.request(NAME, { steal: true }, () => new Promise(() => granted(true))).catch(giveWay);
  });
  return { passedOn };
}

import { isFor, keyOf, titleOf } from '../model/listings.js';
import { wordsOf } from '../model/words.js';
import { useApp } from '../parts/context.js';
import { Button } from '../parts/controls.js';
import { Icon } from '../parts/icon.js';
import { Banner } from '../parts/messages.js';
import { Page } from '../parts/page.js';
import { Ways } from '../parts/ways.js';
import { BreakGlassOffer } from './break-glass.js';
import { LoanOffers, LoansLink } from './loans.js';
import { Offers } from './offers.js';
import { OpenNow } from './open-now.js';

export function Home() {
  const [{ phone, view }, { survey }] = useApp();
  const account = (
    <button
      type="button"
      className="plain"
      aria-label={`Account: ${phone.person ?? ''}`}
      onClick={() => view.go({ name: 'account' })}
    >
      <Icon name="person" />
      <span className="clipped">{phone.person}</span>
    </button>
  );
  return (
    <Page
      title={survey?.place?.name ?? 'Your access'}
      lead={survey?.place ? 'Where you last tapped' : 'Tap or scan to show where you are.'}
      end={account}
    >
      <Endings />
      <LoanOffers />
      <Onward />
      <Ways onScan={() => view.go({ name: 'scan' })} />
      <OpenNow />
      <Offers />
      <LoansLink />
      <BreakGlassOffer />
    </Page>
  );
}

function Endings() {
  const [{ view }, state] = useApp();
  return (
    <div role="log" aria-label="What has closed" className="stack">
      {state.endings.map((ending) => {
        const title = titleOf(state, ending);
        const dismiss = () => view.update({ endings: state.endings.filter((other) => other !== ending) });
        const button = (
          <button type="button" className="plain" aria-label={`Dismiss: ${title}`} onClick={dismiss}>
            <Icon name="close" />
          </button>
        );
        return (
          <Banner key={keyOf(ending)} tone="bad" icon="lock" end={button}>
            <strong>{title} closed</strong>
            <p>{wordsOf(ending.reason)}</p>
          </Banner>
        );
      })}
    </div>
  );
}

/** Going back always takes a press, so that an application which still refuses cannot start a loop. */
function Onward() {
  const [app, state] = useApp();
  const { onward } = state;
  if (!onward) return null;
  const proceed = () =>
    app.phone.sessions.some(isFor(onward))
      ? app.enter(onward, onward.address)
      : app.wishes.begin({ to: 'open', ...onward });
  return (
    <div className="card stack">
      <p>
        You were on your way to <strong>{titleOf(state, onward)}</strong>.
      </p>
      <Button className="primary" onClick={proceed}>
        Continue
      </Button>
    </div>
  );
}

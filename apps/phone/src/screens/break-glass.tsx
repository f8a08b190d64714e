import { useState } from 'react';
import { breakGlass, emergenciesOf, type Emergency } from '../model/break-glass.js';
import { keyOf, titleOf } from '../model/listings.js';
import { listOf } from '../model/words.js';
import { useApp } from '../parts/context.js';
import { Button, Field, Form, Username } from '../parts/controls.js';
import { Icon } from '../parts/icon.js';
import { Banner } from '../parts/messages.js';
import { Page } from '../parts/page.js';

const nameOf = (emergency: Emergency) => `${keyOf(emergency)} ${emergency.action}`;

const lengthOf = (ms: number) =>
  ms < 60_000 ? `${Math.floor(ms / 1000)} s` : `${Math.floor(ms / 60_000)} min`;

/** Last on the home screen, and only for someone who could use it. */
export function BreakGlassOffer() {
  const [{ phone, view }, state] = useApp();
  if (emergenciesOf(phone, state).length === 0) return null;
  return (
    <section className="stack" aria-labelledby="emergency">
      <h2 id="emergency">In an emergency</h2>
      <p className="quiet small">If you cannot tap and it cannot wait. Each use is reported.</p>
      <Button onClick={() => view.go({ name: 'break-glass' })}>
        <Icon name="warn" /> Emergency access
      </Button>
    </section>
  );
}

export function BreakGlass() {
  const [app, state] = useApp();
  const { phone, view } = app;
  const emergencies = emergenciesOf(phone, state);
  const [chosen, setChosen] = useState<string>();
  const choice = emergencies.find((one) => emergencies.length === 1 || nameOf(one) === chosen);
  const submit = (valueOf: (name: string) => string) =>
    void view.run('Opening…', async () => {
      if (!choice) throw new Error('Choose what to open.');
      const object = choice.needsObject ? valueOf('object').trim() : undefined;
      await breakGlass(phone, view, choice, {
        object,
        reason: valueOf('reason'),
        password: valueOf('password'),
      });
      app.directory.refreshRivals();
    });
  return (
    <Page
      title="Emergency access"
      lead="Opens one thing for a short time, with no tap."
      onBack={() => app.goHome()}
    >
      <Banner tone="warn">
        <strong>This is reported</strong>
        <p>
          Security staff are alerted at once. Someone else will review it, and can see your name and your
          reason.
        </p>
      </Banner>
      <Form submit="Open and report" onSubmit={submit}>
        <fieldset className="choices">
          <legend>What to open</legend>
          {emergencies.map((emergency) => (
            <label key={nameOf(emergency)}>
              <input
                type="radio"
                name="choice"

                required
                checked={emergency === choice}
                onChange={() => setChosen(nameOf(emergency))}
              />
              <span className="grow">
                <strong>{titleOf(state, emergency)}</strong>
                <span className="quiet small detail">
                  To {emergency.action}, as {emergency.role}, for {lengthOf(emergency.forMs)}
                </span>
                {emergency.displaces.length > 0 && phone.sessions.length > 0 && (
                  <span className="small detail caution">
                    Closes what you have open as {listOf(emergency.displaces)}
                  </span>
                )}
              </span>
            </label>
          ))}
        </fieldset>
        {choice?.needsObject && (
          <Field
            label="Item"
            name="object"
            hint="Its number, as the application shows it. Opening it counts as working on it."
            maxLength={128}
            autoComplete="off"
          />
        )}
        {phone.sessions.some((session) => session.breakGlass) && (
          <p className="small caution">This closes the emergency access that you have now.</p>
        )}
        <Field
          label="Why do you need it?"
          name="reason"
          maxLength={500}
          autoComplete="off"
          autoCapitalize="sentences"
        />
        <Username person={phone.person} />
        <Field label="Password" name="password" type="password" autoComplete="current-password" />
      </Form>
    </Page>
  );
}

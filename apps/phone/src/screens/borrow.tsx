import { conditionFrom } from '../model/loan-words.js';
import { Limits } from '../parts/choices.js';
import { useApp } from '../parts/context.js';
import { Button, Form, OwnPassword } from '../parts/controls.js';
import { Page } from '../parts/page.js';
import { Loan, useLoans } from './loans.js';

export function Borrow({ id }: { id: string }) {
  const [app, { survey, busy }] = useApp();
  const offer = useLoans().offered.find((loan) => loan.id === id);
  const scope = offer && survey?.scopes[offer.role];
  return (
    <Page
      title="Borrow a role"
      lead="You will still tap to show where you are, and what you do is recorded as yours."
      onBack={() => app.goHome()}
    >
      {offer ? (
        <>
          <Loan loan={offer} />
          <Form
            submit="Accept"
            onSubmit={(valueOf) =>
              app.lending.accept(offer, {
                password: valueOf('password'),
                when: conditionFrom(valueOf('at'), valueOf('during')),
              })
            }
          >
            {scope && <Limits scope={scope} />}
            <OwnPassword label="Your password" />
          </Form>
          <Button onClick={() => app.lending.end(offer, `Declined ${offer.role}.`)}>Decline</Button>
        </>
      ) : (
        busy === undefined && <p className="empty">This offer is no longer open.</p>
      )}
    </Page>
  );
}

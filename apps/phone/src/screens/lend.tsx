import { MAX_DELEGATION_MS, type Candidates } from '@nearproof/protocol';
import { useEffect, useState } from 'react';
import { conditionFrom, lengthOf } from '../model/loan-words.js';
import { wordsFor } from '../model/words.js';
import { Limits, Radio, Select } from '../parts/choices.js';
import { useApp } from '../parts/context.js';
import { Field, Form, OwnPassword } from '../parts/controls.js';
import { Spinner } from '../parts/messages.js';
import { Page } from '../parts/page.js';

const HOUR = 3_600_000;
const LENGTHS = [
  ...[0.25, 0.5, 1, 2, 4, 8, 12, 24, 72, 168, 336].map((hours) => hours * HOUR),
  MAX_DELEGATION_MS,
];
const PEOPLE_SHOWN = 6;
const TYPING_MS = 250;

interface Found extends Partial<Candidates> {
  role: string;
  failure?: string;
}

/** The last answer for this role. A failure keeps its scope, so that limits which were chosen stay chosen. */
function useCandidates(role: string, transfer: boolean, search: string): Found | undefined {
  const [{ phone }] = useApp();
  const [found, setFound] = useState<Found>();
  useEffect(() => {
    let isWanted = true;
    const ask = async () => {
      const answer = await phone
        .candidates({ role, transfer, search })
        .catch((error: unknown) => ({ failure: wordsFor(error) }));
      if (isWanted)
        setFound((last) => ({ role, scope: last?.role === role ? last.scope : undefined, ...answer }));
    };
    const timer = setTimeout(() => void ask(), search ? TYPING_MS : 0);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [phone, role, transfer, search]);
  return found?.role === role ? found : undefined;
}

export function Lend() {
  const [{ lending, view }, { survey }] = useApp();
  const roles = survey?.roles.filter(({ delegable }) => delegable).map(({ role }) => role) ?? [];
  const [chosen, setRole] = useState('');
  const [transfer, setTransfer] = useState(false);
  const [search, setSearch] = useState('');
  const role = roles.includes(chosen) ? chosen : (roles[0] ?? '');
  const found = useCandidates(role, transfer, search.trim());

  const submit = (valueOf: (name: string) => string) => {
    const to = valueOf('to');
    const when = conditionFrom(valueOf('at'), valueOf('during'));
    if (to)
      lending.offer({
        to,
        role,
        transfer,
        forMs: Number(valueOf('for')),
        when,
        password: valueOf('password'),
      });
    else view.update({ notice: { tone: 'warn', text: 'Choose who is to have it.' } });
  };

  return (
    <Page
      title="Lend a role"
      lead="The time runs from now. They can use it once they accept, and cannot pass it on."
      onBack={() => view.go({ name: 'loans' })}
    >
      <Form submit="Offer" onSubmit={submit}>
        <Select
          label="Role"
          value={role}
          options={roles.map((one) => [one, one])}
          onChange={(event) => setRole(event.target.value)}
        />
        <fieldset>
          <legend>How</legend>
          <Radio
            name="how"
            label="Share it"
            hint="You keep it too."
            checked={!transfer}
            onChange={() => setTransfer(false)}
          />
          <Radio
            name="how"
            label="Hand it over"
            hint="You are without it while it is lent."
            checked={transfer}
            onChange={() => setTransfer(true)}
          />
        </fieldset>
        <Field
          label="Find a person"
          type="search"
          required={false}
          maxLength={64}
          autoComplete="off"
          onChange={(event) => setSearch(event.target.value)}
          onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
        />
        <People found={found} isSearch={search.trim() !== ''} />
        <Select
          label="For"
          name="for"
          defaultValue={HOUR}
          options={LENGTHS.map((ms) => [String(ms), lengthOf(ms)])}
        />
        {found?.scope && <Limits scope={found.scope} />}
        <OwnPassword label="Your password" />
      </Form>
    </Page>
  );
}

function People({ found, isSearch }: { found?: Found; isSearch: boolean }) {
  const people = found?.people ?? [];
  const nobody = isSearch ? 'Nobody who can receive it matches.' : 'Nobody can receive it in this way.';
  return (
    <fieldset>
      <legend>To</legend>
      {people.slice(0, PEOPLE_SHOWN).map((id) => (
        <Radio key={id} name="to" value={id} label={id} />
      ))}
      <div role="status">
        {!found && <Spinner>Looking…</Spinner>}
        {found && people.length === 0 && <p className="empty">{found.failure ?? nobody}</p>}
        {people.length > PEOPLE_SHOWN && (
          <p className="quiet small">There are more. Type part of an id to find them.</p>
        )}
      </div>
    </fieldset>
  );
}

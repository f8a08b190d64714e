import type { StaffMember } from '@nearproof/protocol';
import { useState } from 'react';
import { useConsole } from '../shell/context.js';
import { Field, Select, textOf } from '../ui/fields.js';

const ownPerson = ({ name, person }: StaffMember) => (person === name ? '' : person);

/** An account's domain and person. A new one starts with the domain of whoever adds it. */
export function ReachFields({ member }: { member?: StaffMember }) {
  const { me, site } = useConsole();
  const [places, setPlaces] = useState((member ?? me).domain ?? []);
  return (
    <>
      <fieldset>
        <legend>Domain</legend>
        <ul className="rows boxed">
          {places.length === 0 && <li>{me.domain ? 'No place yet' : 'The whole site'}</li>}
          {places.map((place) => (
            <li key={place}>
              <span>{site.nameOf(place)}</span>
              <input type="hidden" name="domain" value={place} />
              <button
                type="button"
                aria-label={`Leave out ${site.nameOf(place)}`}
                onClick={() => setPlaces(places.filter((other) => other !== place))}
              >
                Leave out
              </button>
            </li>
          ))}
        </ul>
        <Select
          label={places.length > 0 ? 'Add a place' : 'Limit to a place'}
          value=""
          options={[['', 'Choose…'], ...site.options.filter(([id]) => !places.includes(id))]}
          onChoose={(place) => place && setPlaces([...places, place])}
        />
      </fieldset>
      <Field
        label="Person"
        name="person"
        defaultValue={member && ownPerson(member)}
        hint="Their id among the people, if it is not their name. They cannot assign roles to it."
      />
    </>
  );
}

/** Leaves out whatever is as `before` has it. */
export function reachIn(form: FormData, me: StaffMember, before?: StaffMember) {
  const places = form.getAll('domain') as string[];
  if (places.length === 0 && me.domain) throw new Error('Choose at least one place.');
  const domain = places.length > 0 ? places : null;
  const person = textOf(form, 'person').trim();
  if (!before) return { domain, person: person || undefined };
  return {
    domain: domain?.join() === before.domain?.join() ? undefined : domain,
    person: person === ownPerson(before) ? undefined : person || before.name,
  };
}

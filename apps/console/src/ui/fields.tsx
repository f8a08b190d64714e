import { useId, type ComponentProps } from 'react';
import { setParams, useRoute } from './route.js';

export type Option = readonly [value: string, text: string];

export const textOf = (form: FormData, name: string): string => {
  const value = form.get(name);
  return typeof value === 'string' ? value : '';
};

/** The stated reason, as the one line that a manager accepts. */
export function noteOf(form: FormData): string {
  const note = textOf(form, 'note').replace(/\s+/g, ' ').trim();
  if (!note) throw new Error('State a reason.');
  return note;
}

export function Form({
  onSubmit,
  ...form
}: Omit<ComponentProps<'form'>, 'onSubmit'> & { onSubmit: (form: FormData) => void }) {
  return (
    <form
      {...form}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit(new FormData(event.currentTarget));
      }}
    />
  );
}

type FieldProps = ComponentProps<'input'> & { label: string; hint?: string; suggestions?: readonly string[] };

export function Field({ label, hint, suggestions, ...input }: FieldProps) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input
        id={id}
        autoComplete="off"
        spellCheck={false}
        aria-describedby={hint && `${id}-hint`}
        list={suggestions && `${id}-list`}
        {...input}
      />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
      {suggestions && (
        <datalist id={`${id}-list`}>
          {suggestions.map((value) => (
            <option key={value} value={value} />
          ))}
        </datalist>
      )}
    </div>
  );
}

type SelectProps = ComponentProps<'select'> & {
  label: string;
  options: readonly Option[];
  onChoose?: (value: string) => void;
};

/** A value that is not among the options, as from an old address, is shown as it is. */
export function Select({ label, options, onChoose, ...select }: SelectProps) {
  const id = useId();
  const { value } = select;
  const isStray = typeof value === 'string' && !options.some(([option]) => option === value);
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} onChange={(event) => onChoose?.(event.target.value)} {...select}>
        {isStray && <option>{value}</option>}
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

/** A filter that is kept in the address, as `param`. */
export function ParamSelect({ param, ...select }: SelectProps & { param: string }) {
  const value = useRoute().params[param] ?? '';
  return <Select {...select} value={value} onChoose={(chosen) => setParams({ [param]: chosen })} />;
}

/** A filter over rows that are loaded already. It may name a person, so it stays out of the address. */
export const Find = ({ onType, ...field }: Partial<FieldProps> & { onType: (text: string) => void }) => (
  <Field label="Find" type="search" {...field} onChange={(event) => onType(event.target.value)} />
);

/** A filter that costs a search, so it applies on Enter or on leaving the field. */
export function TypedFilter({
  value = '',
  onApply,
  ...field
}: FieldProps & { value?: string; onApply: (value: string) => void }) {
  const apply = (input: HTMLInputElement) => input.value.trim() !== value && onApply(input.value.trim());
  return (
    <Field
      {...field}
      ref={(input) => {
        if (input && input !== document.activeElement) input.value = value;
      }}
      onBlur={(event) => apply(event.target)}
      onKeyDown={(event) => event.key === 'Enter' && apply(event.currentTarget)}
    />
  );
}

export const Check = ({
  label,
  hint,
  ...input
}: ComponentProps<'input'> & { label: string; hint?: string }) => (
  <label className="check">
    <input type="checkbox" {...input} />
    <span>
      {label} {hint && <small>{hint}</small>}
    </span>
  </label>
);

export function Switcher(props: {
  label: string;
  options: readonly Option[];
  value: string;
  onChoose: (value: string) => void;
}) {
  return (
    <div className="switcher" role="group" aria-label={props.label}>
      {props.options.map(([value, text]) => (
        <button
          key={value}
          type="button"
          aria-pressed={value === props.value}
          onClick={() => props.onChoose(value)}
        >
          {text}
        </button>
      ))}
    </div>
  );
}

import type { Scope } from '@nearproof/protocol';
import { useId, type ComponentProps, type ReactNode } from 'react';

type Option = readonly [value: string, text: string];

export function Select({
  label,
  options,
  ...select
}: ComponentProps<'select'> & { label: string; options: Option[] }) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} {...select}>
        {options.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

export const Radio = ({
  label,
  hint,
  children,
  ...input
}: ComponentProps<'input'> & { label: ReactNode; hint?: string }) => (
  <label className="choice">
    <input type="radio" required {...input} />
    <span className="grow">
      {label} {hint && <span className="quiet small detail">{hint}</span>}
      {children}
    </span>
  </label>
);

const byName = new Intl.Collator(undefined, { numeric: true }).compare;

/** The fields `at` and `during`, each only where there is something to choose. The extent alone would narrow nothing. */
export function Limits({ scope: { places, schedules } }: { scope: Scope }) {
  const uses = new Map<string, number>();
  for (const { name } of places) uses.set(name, (uses.get(name) ?? 0) + 1);
  const where = places
    .map(({ id, name }): Option => [id, `Only in ${name}${uses.get(name) === 1 ? '' : ` (${id})`}`])
    .sort((a, b) => byName(a[1], b[1]));
  const when = schedules.map((name): Option => [name, `Only during ${name}`]);
  return (
    <>
      {where.length > 1 && <Select label="Where" name="at" options={[['', 'No limit of mine'], ...where]} />}
      {when.length > 0 && <Select label="When" name="during" options={[['', 'No limit of mine'], ...when]} />}
    </>
  );
}

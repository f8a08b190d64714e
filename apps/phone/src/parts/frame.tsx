import { useEffect, useRef, type ReactNode } from 'react';
import { Icon, type IconName } from './icon.js';

interface Props {
  title: string;
  /** Makes a centred page, with this above the title. */
  emblem?: IconName;
  lead?: ReactNode;
  start?: ReactNode;
  end?: ReactNode;
  children?: ReactNode;
}

/** What every screen stands in. It moves the focus to the heading, unless a field has taken it. */
export function Frame({ title, emblem, lead, start, end, children }: Props) {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    if (document.activeElement === document.body) heading.current?.focus();
  }, []);
  return (
    <>
      <header className="bar">
        {start ?? (
          <span className="brand">
            <Icon name="mark" />
            Nearproof
          </span>
        )}
        {end}
      </header>
      <main>
        <div className={emblem ? 'heading centred' : 'heading'}>
          {emblem && (
            <span className="emblem">
              <Icon name={emblem} />
            </span>
          )}
          <h1 ref={heading} tabIndex={-1}>
            {title}
          </h1>
          {lead && <p className="quiet">{lead}</p>}
        </div>
        {children}
      </main>
    </>
  );
}

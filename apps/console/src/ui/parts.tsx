import { useEffect, useId, useRef, type ReactNode } from 'react';
import { momentOf, timeOf } from './format.js';
import { Icon, type IconName } from './icon.js';

export type Tone = 'good' | 'warn' | 'bad' | 'accent' | 'plain';

/** Takes the focus as it appears, so that a keyboard or a screen reader starts at the top of each page. */
export function PageHead({
  title,
  about,
  children,
}: {
  title: string;
  about?: string;
  children?: ReactNode;
}) {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · Nearproof`;
    heading.current?.focus();
  }, [title]);
  return (
    <div className="page-head">
      <div>
        <h1 ref={heading} tabIndex={-1}>
          {title}
        </h1>
        {about && <p className="quiet">{about}</p>}
      </div>
      <div className="actions">{children}</div>
    </div>
  );
}

export function Card(props: { title: string; actions?: ReactNode; className?: string; children: ReactNode }) {
  const id = useId();
  return (
    <section className={`card ${props.className ?? ''}`} aria-labelledby={id}>
      <div className="card-head">
        <h2 id={id}>{props.title}</h2>
        <div className="actions">{props.actions}</div>
      </div>
      {props.children}
    </section>
  );
}

export const Badge = ({ tone = 'plain', children }: { tone?: Tone; children: ReactNode }) => (
  <span className={`badge ${tone}`}>{children}</span>
);

export const Notice = (props: { tone: Tone; icon?: IconName; action?: ReactNode; children: ReactNode }) => (
  <div className={`notice ${props.tone}`} role={props.tone === 'bad' ? 'alert' : 'status'}>
    <Icon name={props.icon ?? 'alert'} />
    <div>{props.children}</div>
    {props.action}
  </div>
);

export const Empty = ({ title, children }: { title: string; children?: ReactNode }) => (
  <div className="empty">
    <strong>{title}</strong>
    {children && <p>{children}</p>}
  </div>
);

export const Moment = ({ at, short }: { at: string; short?: boolean }) => (
  <time dateTime={at} title={at}>
    {short ? timeOf(at) : momentOf(at)}
  </time>
);

/** Leaves out each fact that has no value. */
export const Facts = ({ facts }: { facts: Record<string, ReactNode> }) => (
  <dl className="facts">
    {Object.entries(facts).map(
      ([name, value]) =>
        value && (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ),
    )}
  </dl>
);

export const None = () => <span className="quiet">–</span>;

/** A line, and a quieter one under it. */
export const Stacked = ({ children, under }: { children: ReactNode; under?: ReactNode }) => (
  <div>
    <div>{children}</div>
    {under && <div className="under">{under}</div>}
  </div>
);

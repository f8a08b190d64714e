import type { ReactNode } from 'react';
import type { Notice } from '../model/view.js';
import { listOf } from '../model/words.js';
import { useApp } from './context.js';
import { Icon, type IconName } from './icon.js';

interface BannerProps {
  tone: Notice['tone'];
  icon?: IconName;
  end?: ReactNode;
  children: ReactNode;
}

export const Banner = ({ tone, icon = tone, end, children }: BannerProps) => (
  <div className={`banner ${tone}`}>
    <Icon name={icon} />
    <div className="grow">{children}</div>
    {end}
  </div>
);

export const Spinner = ({ children }: { children: ReactNode }) => <p className="spinner">{children}</p>;

/** Warns that opening something would end these roles. */
export function Displaced({ roles }: { roles: string[] }) {
  const [{ phone }] = useApp();
  if (roles.length === 0 || phone.sessions.length === 0) return null;
  return <span className="small detail caution">Closes what you have open as {listOf(roles)}</span>;
}

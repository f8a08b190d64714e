import type { ReactNode } from 'react';
import type { Notice } from '../model/view.js';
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

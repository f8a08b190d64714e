import { createContext, use, useEffect, useState, useSyncExternalStore } from 'react';
import type { App } from '../model/app.js';
import type { State } from '../model/view.js';

export const AppContext = createContext<App | undefined>(undefined);

export function useApp(): [App, State] {
  const app = use(AppContext);
  if (!app) throw new Error('A screen is outside the AppContext.');
  return [app, useSyncExternalStore(app.view.subscribe, () => app.view.state)];
}

/** The managers' time, twice a second. */
export function useNow(): number {
  const [{ phone }] = useApp();
  const [now, setNow] = useState(() => phone.now());
  useEffect(() => {
    const timer = setInterval(() => setNow(phone.now()), 500);
    return () => clearInterval(timer);
  }, [phone]);
  return now;
}

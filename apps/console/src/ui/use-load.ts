import { messageOf } from '@nearproof/protocol';
import { useEffect, useEffectEvent, useState } from 'react';

export interface Load<Data> {
  /** The last good answer. It stays when a later attempt fails, and is then stale. */
  data?: Data;
  loadedAt?: number;
  error?: string;
  reload: () => void;
}

/** Loads whenever `key` changes as JSON, and again `everyMs` after each answer. */
export function useLoad<Data>(key: unknown, load: () => Promise<Data>, everyMs?: number): Load<Data> {
  const id = JSON.stringify(key);
  const [result, setResult] = useState<Omit<Load<Data>, 'reload'> & { id: string }>();
  const [round, setRound] = useState(0);
  const attempt = useEffectEvent(load);

  useEffect(() => {
    let isWanted = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const run = async () => {
      const outcome = await attempt().then(
        (data) => ({ data, loadedAt: Date.now(), error: undefined }),
        (error: unknown) => ({ error: messageOf(error) }),
      );
      if (!isWanted) return;
      setResult((last) => ({ ...(last?.id === id && last), ...outcome, id }));
      if (everyMs) timer = setTimeout(() => void run(), everyMs);
    };
    void run();
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [id, round, everyMs]);

  return { ...(result?.id === id && result), reload: () => setRound((last) => last + 1) };
}

/** The time, which moves on every `everyMs`. */
export function useNow(everyMs: number): number {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return now;
}

const METHODS = [
  'appendHeader',
  'destroy',
  'end',
  'flushHeaders',
  'removeHeader',
  'setHeader',
  'setHeaders',
  'write',
  'writeHead',
];

/**
 * Makes a response ignore its handler, until the returned function is called. Node throws at a handler that
 * writes to a response which was answered for it, and from a timer or callback that would end the process.
 */
export function mute(response: object): () => void {
  const saved = METHODS.map((name): [string, unknown] => [name, Reflect.get(response, name)]);
  for (const name of METHODS) {
    Reflect.set(response, name, (...args: unknown[]) => {
      const callback = args.at(-1);
      if (typeof callback === 'function') setTimeout(callback, 0, new Error('The guard ended the response.'));
      return name === 'write' ? false : response;
    });
  }
  return () => void Object.assign(response, Object.fromEntries(saved));
}

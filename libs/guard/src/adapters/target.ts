const SCHEME_AND_HOST = /^https?:\/\/[^/\\?#]*/i;
/** A URL parser resolves these and a router does not, so the proof would name one path and open another. */
const AMBIGUOUS = /\/(\.|%2e){1,2}(\/|$)|[\\\s]/i;

/** The path and query of a request target (RFC 9112 section 3.2), unless it has none or is ambiguous. */
export function pathOf(target: string): string | undefined {
  const rest = target.replace(SCHEME_AND_HOST, '');
  const [path = ''] = rest.split(/[?#]/, 1);
  if (path === '' && rest !== target) return `/${rest}`;
  return path.startsWith('/') && !AMBIGUOUS.test(path) ? rest : undefined;
}

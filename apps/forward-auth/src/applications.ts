// The file that says which applications stand behind the proxy.
import { readFileSync } from 'node:fs';
import { mapping, validate, YamlFile } from '@nearproof/policy';
import { address, messageOf, name, NearproofError, serviceUrl } from '@nearproof/protocol';
import { z } from 'zod';
import { plainPath } from './paths.js';

const publicUrl = z.string().transform((text, context) => {
  try {
    const url = new URL(`${serviceUrl(text, 'it')}/`);
    if (plainPath(url.pathname) !== undefined && !url.pathname.includes(';')) return url;
    context.addIssue('must have a plain path');
  } catch (error) {
    context.addIssue(messageOf(error).replace(/^it |\.$/g, ''));
  }
  return z.NEVER;
});

const OBJECT = '{object}';

const application = mapping({
  url: publicUrl,
  resource: name,
  /** The action that each method needs. Any other method is refused. */
  methods: z.record(z.string().regex(/^[A-Z]+$/, 'must be a method in capitals, such as GET'), name),
  /** Where a path names its object, below `url`. Without it, every ticket that names an object is refused. */
  object: z
    .string()
    .regex(/^(\/[^/{}%*]+)*\/\{object\}$/, `must be a path that ends in ${OBJECT}, such as /orders/${OBJECT}`)
    .optional(),
  cookie: z.boolean().default(false),
});
export type Application = z.infer<typeof application> & { name: string; phoneApp?: string };

const document = mapping({
  version: z.literal(1, 'must be 1, with no quotes'),
  /** Where browsers that have no cookie are sent. */
  phoneApp: address.optional(),
  applications: z.record(name, application),
});

export function loadApplications(file: string): Map<string, Application> {
  let content: Buffer;
  try {
    content = readFileSync(file);
  } catch (error) {
    throw new NearproofError('invalid_setting', `NEARPROOF_APPLICATIONS: ${messageOf(error)}`);
  }
  const { applications, phoneApp } = new YamlFile({ name: file, content }).read((value) =>
    validate(document, value),
  );
  return new Map(Object.entries(applications).map(([id, entry]) => [id, { ...entry, name: id, phoneApp }]));
}

export const actionFor = ({ methods }: Application, method: string): string | undefined =>
  new Map(Object.entries({ HEAD: methods.GET, ...methods })).get(method);

/** The segment of a decoded path that names its object. Whatever lies below it belongs to that object. */
export function objectIn({ url, object }: Application, path: string): string | undefined {
  if (object === undefined) return undefined;
  const prefix = decodeURIComponent(url.pathname) + object.slice(1, -OBJECT.length);
  return path.startsWith(prefix) ? path.slice(prefix.length).split('/')[0] : undefined;
}

/** Whether a decoded path is this application's, and could not be taken for that of one nested in it. */
export function owns(application: Application, path: string, all: Iterable<Application>): boolean {
  const prefixOf = ({ url }: Application) => decodeURIComponent(url.pathname);
  const own = prefixOf(application);
  // Some servers ignore letter case, a segment's ";parameters", or dots and spaces at its end.
  const loosely = (text: string) =>
    text
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[. ]*(;[^/]*)?(?=\/)/g, '');
  const isNested = (other: Application) =>
    other.url.origin === application.url.origin &&
    prefixOf(other).length > own.length &&
    loosely(`${path}/`).startsWith(loosely(prefixOf(other)));
  return `${path}/`.startsWith(own) && ![...all].some(isNested);
}

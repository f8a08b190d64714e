// The commands that read policy files and need no server.
import { decide, describeProblem, readFloorPlan } from '@nearproof/policy';
import { explain, NearproofError } from '@nearproof/protocol';
import { z } from 'zod';
import { count, table, type Output } from '../output.js';
import { loadPolicies, loadResources, loadSite, readPlanFiles } from '../policy-files.js';

export interface DecideOptions {
  site: string;
  resources: string;
  user: string;
  role: string[];
  at: string;
  time?: string;
  resource: string;
  action: string;
}

const withZone = z.union([z.iso.datetime({ offset: true }), z.iso.datetime({ offset: true, precision: -1 })]);

function toInstant(time: string): number {
  if (withZone.safeParse(time).success) return Date.parse(time);
  throw new NearproofError(
    'invalid_request',
    '--time must be a date and time with its offset, such as 2027-03-05T22:30:00Z.',
  );
}

export function runDecide(output: Output, { role: roles, at: place, time, ...options }: DecideOptions): void {
  const { site } = loadSite(options.site);
  const resources = loadResources(options.resources, site);
  const decision = decide(
    { site, resources },
    { ...options, roles, place, time: time === undefined ? Date.now() : toInstant(time) },
  );
  const { allow, reason, role } = decision;
  const validUntil = decision.validUntil === null ? null : new Date(decision.validUntil).toISOString();
  const why = reason === 'unknown_user' ? 'The site has no such user.' : explain(reason);
  const verdict = allow ? `Allowed, as ${role ?? ''}.` : `Denied (${reason}). ${why}`;
  output.result(
    { ...decision, validUntil },
    validUntil ? `${verdict} This changes at ${validUntil}.` : verdict,
    { refused: !allow },
  );
}

export function runCheck(output: Output, files: { site?: string; resources?: string }): void {
  const warnings = loadPolicies(files).warnings.map(describeProblem);
  output.result({ valid: true, warnings }, [
    ...warnings.map((warning) => `Warning: ${warning}`),
    `Valid, with ${count(warnings.length, 'warning')}.`,
  ]);
}

export function runImport(output: Output, path: string): void {
  const files = readPlanFiles(path);
  if (!files) throw new NearproofError('invalid_request', `There is no file or folder ${path}.`);
  const plan = readFloorPlan(path, files);
  const places = plan.places.map(({ id, name, type, levels, within }) => ({
    id,
    name,
    type,
    levels,
    within,
  }));
  const warnings = plan.warnings.map(describeProblem);
  output.result({ places, warnings }, [
    ...table(places),
    ...warnings.map((warning) => `Warning: ${warning}`),
  ]);
}

import type { Catalogue, OpenCode, Reason, Survey } from '@nearproof/protocol';

/** An action that one of the person's roles allows. It can be spread into a `request`. */
export interface Choice {
  issuer: string;
  resource: string;
  action: string;
  /** Whether the request must name an `object`. Being granted it then counts as an act on that object. */
  needsObject?: boolean;
  /** The least role that will do. */
  role: string;
  /** The activated roles that asking for it would end. */
  displaces: string[];
  /** What a request with the survey's tap is sure to be refused with. */
  refusal?: OpenCode<Reason>;
}

type Listing = Catalogue['resources'][number];
type Grants = Listing['actions'][number]['roles'];

const allowing = (grants: Grants, held: readonly string[]) =>
  grants.filter(({ role }) => held.some((own) => own === role || own.startsWith(`${role}@`)));

/** Joins what the two managers have said, which neither of them may do. `breakGlass` lists what needs no proof instead. */
export function choicesFrom(survey: Survey, catalogue: Catalogue, { breakGlass = false } = {}): Choice[] {
  if (!breakGlass) return join(survey, catalogue);
  // What a tap has shown does not count here.
  const roles = survey.roles.flatMap(({ role, displaces, breakGlass: brings }) =>
    brings ? { role, brings, displaces, delegable: false } : [],
  );
  const resources = catalogue.resources.map((listing) => ({
    ...listing,
    actions: listing.actions.filter(({ breakGlassFor }) => breakGlassFor !== undefined),
  }));
  return join({ ...survey, roles, kind: undefined }, { ...catalogue, resources });
}

function join(survey: Survey, { issuer, resources }: Catalogue): Choice[] {
  return resources.flatMap(({ resource, accept, actions }) => {
    const wrongKind = survey.kind && !accept.includes(survey.kind) ? 'proof_kind_not_accepted' : undefined;
    return actions.flatMap(({ action, roles: grants, needsObject }) => {
      const best = leastRole(survey, grants);
      if (!best) return [];
      const { role, displaces, refusal = wrongKind } = best;
      return { issuer, resource, action, role, displaces, refusal, ...(needsObject && { needsObject }) };
    });
  });
}

/** In order: one that works here, or nearly; that ends no other; that needs no condition; that brings the fewest. */
function leastRole({ roles }: Survey, grants: Grants) {
  const candidates = roles
    .filter(({ brings }) => allowing(grants, brings).length > 0)
    .map(({ role, brings, enabled = brings, displaces, ...prospect }) => {
      const usable = allowing(grants, enabled);
      const refusal = prospect.refusal ?? (usable.length > 0 ? undefined : 'condition_not_met');
      const costs = [
        Number(refusal !== undefined) + Number(refusal === 'outside_extent'),
        displaces.length,
        Number(usable.every(({ conditional }) => conditional)),
        brings.length,
      ];
      return { role, displaces, refusal, costs };
    });
  const compare = (a: number[], b: number[]) => a.map((cost, at) => cost - (b[at] ?? 0)).find(Boolean) ?? 0;
  return candidates.sort((a, b) => compare(a.costs, b.costs))[0];
}

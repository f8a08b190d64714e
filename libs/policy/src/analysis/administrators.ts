import type { SearchTerms } from '@nearproof/protocol';
import { remembered } from '../graph.js';
import { barTo, isInDomain, rulesFor, type Change, type Domain } from '../site/administration.js';
import type { Site } from '../site/site.js';

export interface Administrator {
  staff?: string;
  domain: Domain;
  /** Who they are among the people, if anyone. */
  person?: string | null;
}

/** Those who act in a search: the given accounts, or else an administrator of any domain that could be drawn. */
export class Administrators {
  readonly #entitled = new Map<string, Administrator[]>();

  constructor(
    private readonly site: Site,
    private readonly accounts: readonly Administrator[] | undefined,
    private readonly terms: SearchTerms,
  ) {}

  /** Whether anyone could make such a change, to a person who met its prerequisites. */
  mayEver(kind: Change['kind'], role: string): boolean {
    return this.#entitledTo(kind, role).length > 0;
  }

  /** Of those who may make the change, the one with the smallest domain. */
  find(change: Change): Administrator | undefined {
    return this.#entitledTo(change.kind, change.role).find(
      ({ domain, person }) =>
        !(change.kind === 'assign' && person === change.person) && !barTo(this.site, domain, change),
    );
  }

  /** The same for a strong revocation of `role`, whose changes one administrator must make together. */
  findForAll(role: string, changes: Change[]): Administrator | undefined {
    const { site } = this;
    const extent = site.roles.get(role)?.extent ?? '';
    const needed = [...new Set([extent, ...changes.flatMap((change) => this.find(change)?.domain ?? [])])];
    const domain = needed.filter((place, index) => !isInDomain(site, needed.slice(0, index), place));
    return this.#acting(this.accounts ?? [{ domain }, { domain: null }]).find(
      (one) =>
        isInDomain(site, one.domain, extent) && !changes.some((change) => barTo(site, one.domain, change)),
    );
  }

  #entitledTo(kind: Change['kind'], role: string): Administrator[] {
    const change = { kind, role, person: '', assigned: [] };
    return remembered(this.#entitled, `${kind} ${role}`, () =>
      this.#acting(
        (this.accounts ?? this.#supposed(kind, role)).filter(
          ({ domain }) => barTo(this.site, domain, change)?.code !== 'outside_domain',
        ),
      ),
    );
  }

  /** Those whom the terms let act, smallest domain first. */
  #acting(candidates: readonly Administrator[]): Administrator[] {
    const { site, terms } = this;
    const sizeOf = ({ domain }: Administrator) =>
      domain?.reduce((sum, place) => sum + site.places.inside(place).length, 0) ?? Number.MAX_SAFE_INTEGER;
    return candidates
      .filter(
        ({ domain }) => domain?.every((place) => isInDomain(site, terms.by ?? null, place)) ?? terms.siteWide,
      )
      .sort((one, other) => sizeOf(one) - sizeOf(other));
  }

  /** Any domain that may make the change covers one of these. */
  #supposed(kind: Change['kind'], role: string): Administrator[] {
    const { roles, places } = this.site;
    const extent = roles.get(role)?.extent ?? '';
    const wider = (rulesFor(this.site, kind, role) ?? []).flatMap(({ by }) =>
      by === undefined || places.covers(extent, by) ? [] : [places.covers(by, extent) ? [by] : [extent, by]],
    );
    return [[extent], ...wider, null].map((domain) => ({ domain }));
  }
}

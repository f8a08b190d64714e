import { Database, Vocabulary } from '@nearproof/platform';
import { Injectable } from '@nestjs/common';
import { SiteStore } from '../policy/site-store.js';

/** A name that today's policy lacks still finds the events that have it. */
@Injectable()
export class SiteVocabulary implements Vocabulary {
  constructor(
    private readonly database: Database,
    private readonly sites: SiteStore,
  ) {}

  async placesIn(ids: string[]): Promise<string[]> {
    const { places } = (await this.sites.current(this.database.orm)).policy;
    return [...new Set(ids.flatMap((id) => (places.has(id) ? places.inside(id) : id)))];
  }

  async instancesOf(role: string): Promise<string[]> {
    const { roles } = (await this.sites.current(this.database.orm)).policy;
    return [...new Set([role, ...roles.instancesOf(role)])];
  }
}

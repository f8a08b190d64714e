import type { ProofKind } from '@nearproof/protocol';
import { partsOf } from './conditions.js';
import type { SiteDocument } from './document.js';
import { Places } from './places.js';
import { Roles } from './roles.js';
import { Schedule } from './schedule.js';
import { Separation } from './separation.js';
import { Travel } from './travel.js';

export interface DeclaredDevice {
  name: string;
  place: string;
  kind: ProofKind;
  exit: boolean;
}

/** A Role Manager's policy, checked and indexed. Make one with `parseSite` or `compileSite`. */
export class Site {
  /** @internal */ readonly places: Places;
  /** @internal */ readonly roles: Roles;
  /** @internal */ readonly separation: Separation;
  /** @internal */ readonly travel: Travel;
  /** @internal */ readonly schedules: ReadonlyMap<string, Schedule>;
  /** @internal */ readonly users: ReadonlyMap<string, readonly string[]>;
  /** @internal */ readonly document: SiteDocument;

  /** @internal */
  constructor(document: SiteDocument) {
    const zone = document.timezone ?? 'UTC';
    this.document = document;
    this.places = new Places(document.places);
    this.roles = new Roles(document.roles, this.places);
    this.travel = new Travel(document, this.places);
    this.separation = new Separation(document.separation);
    this.schedules = new Map(
      Object.entries(document.schedules).map(([id, entry]) => [id, new Schedule(entry, zone)]),
    );
    this.users = new Map(Object.entries(document.users).map(([id, user]) => [id, user.roles]));
  }

  /** @internal */
  get devices(): DeclaredDevice[] {
    return Object.entries(this.document.devices).map(([name, { at, point, kind, exit = false }]) => {
      return { name, kind, exit, place: (point && this.places.locate(at, point)) ?? at };
    });
  }

  /**
   * The instants after `time`, in order, at which a schedule of these roles opens or closes.
   * @internal
   */
  boundariesAfter(roles: Iterable<string>, time: number): number[] {
    const boundaries = new Set<number>();
    for (const role of roles) {
      for (const [{ during }] of partsOf(this.roles.get(role)?.when)) {
        if (during === undefined) continue;
        for (const boundary of this.schedules.get(during)?.boundariesAfter(time) ?? [])
          boundaries.add(boundary);
      }
    }
    return [...boundaries].sort((a, b) => a - b);
  }

  /**
   * Whether any of these roles, or a junior of one, is under a strict rule.
   * @internal
   */
  isStrict(roles: Iterable<string>): boolean {
    return [...this.roles.withJuniors(roles)].some((role) => this.separation.isStrict(role));
  }

  /** The policy as one JSON document, floor plans included. `compileSite` reads it back. */
  toJSON(): unknown {
    return this.document;
  }
}

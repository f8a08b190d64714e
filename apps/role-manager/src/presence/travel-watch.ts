import { Audit, Write, type Transaction } from '@nearproof/platform';
import { Injectable } from '@nestjs/common';
import { people } from '../database/tables.js';
import type { Holder, Person } from '../sessions/holder.js';

/** A place, and the times between which someone was there. */
type Stay = NonNullable<Person['lastSeen']>;

const saveLastSeen = Write.update(people, ['id', 'lastSeen']);

/** Flags movement that is too fast to be real, which is how a relay or a copied phone shows. It refuses nothing. */
@Injectable()
export class TravelWatch {
  constructor(private readonly audit: Audit) {}

  async note(tx: Transaction, { id: person, site, person: { lastSeen } }: Holder, stay: Stay): Promise<void> {
    if (!site.travel.isKnown) return;
    if (!lastSeen || stay.to >= lastSeen.to) await saveLastSeen.run(tx, [{ id: person, lastSeen: stay }]);
    if (!lastSeen) return;
    // The longest that the journey could have taken, so that doubt raises no alarm.
    const tookMs = Math.max(stay.to - lastSeen.from, lastSeen.to - stay.from);
    const needsMs = site.travel.leastMs(lastSeen.place, stay.place);
    if (tookMs >= needsMs) return;
    await this.audit.record(tx, {
      type: 'impossible_travel',
      person,
      from: lastSeen.place,
      to: stay.place,
      tookMs,
      needsMs,
    });
  }
}

import { conditionOf } from '@nearproof/policy';
import { BREAK_GLASS, Refusal, type Forwarded, type LinkReply } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';
import { Notices } from '../link/notices.js';
import { Sessions } from '../sessions/sessions.js';
import { Visits, type Visit } from '../sessions/visits.js';
import { Trail } from '../trail/trail.js';
import { Alerts } from './alerts.js';
import { breakGlass } from './tables.js';
import { barToUnproved, givenBy, isUnproved, NO_DEVICE } from './unproved.js';

/** Opens a session with no proof. Every other check is the usual request's own. */
@Injectable()
export class BreakGlass {
  constructor(
    private readonly visits: Visits,
    private readonly sessions: Sessions,
    private readonly trail: Trail,
    private readonly notices: Notices,
    private readonly alerts: Alerts,
  ) {}

  async open(
    caller: string,
    { session: id, ...delivery }: Forwarded,
  ): Promise<LinkReply<'session.break-glass'>> {
    const { holder, answer, entries } = await this.visits.receive({
      ...delivery,
      purposes: ['break-glass'],
      audience: caller,
      event: { type: 'glass_broken', session: id, resourceManager: caller, kind: BREAK_GLASS },
      act: (visit) => this.#break(visit, caller, id),
    });
    for (const entry of entries) this.alerts.raise(entry);
    if (holder.site.isStrict(holder.activated)) await this.notices.awaitStrict(holder.id);
    return answer;
  }

  async #break(visit: Visit<'break-glass'>, caller: string, id: string) {
    const { tx, holder, claims, now, event } = visit;
    const { role, reason: justification } = claims;
    const { site } = holder;
    // First, so that a role which is not theirs is refused as that.
    holder.proposeActivation(role, now);
    const place = site.roles.get(role)?.extent;
    const given = givenBy(site, holder.member, role);
    if (place === undefined || !given) throw new Refusal('break_glass_not_allowed');
    const bar = barToUnproved(holder, { role, device: NO_DEVICE, place });
    if (bar) throw new Refusal(bar);

    await this.trail.surround(tx, holder, now, place);
    const earlier = holder.sessions.filter(({ held }) => held.some(isUnproved));
    const { answer } = await this.sessions.activate(
      { ...visit, whereabouts: { device: NO_DEVICE, place, kind: BREAK_GLASS, at: now, periodMs: 0 } },
      caller,
      id,
      (claim) => conditionOf(claim) !== undefined || given.includes(claim),
    );
    // The new one wins, so that a lost reply or a flat phone keeps nobody waiting.
    holder.withdraw((_held, session) => (earlier.includes(session) ? 'break_glass_replaced' : undefined));

    // Not before now: a refusal that has a place counts as attendance.
    Object.assign(event, { place, justification });
    const entries = await tx
      .insert(breakGlass)
      .values({
        at: now,
        resourceManager: caller,
        session: id,
        person: holder.id,
        role,
        extent: place,
        justification,
        alertDue: this.alerts.hasWebhook,
      })
      .returning();
    return { holder, answer, entries };
  }
}

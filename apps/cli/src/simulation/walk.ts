import { choicesFrom, Refusal, type Tap } from '@nearproof/client';
import type { Outcomes } from './moves.js';
import type { SimulatedPerson } from './simulated-person.js';

/** Someone arrives at a device: they confirm what they hold, and ask for one action on each resource that they lack. */
export async function walk(person: SimulatedPerson, issuer: string, tap: Tap): Promise<Outcomes['walk']> {
  const { phone } = person;
  const confirmations = await person.confirm(tap);
  const survey = await phone.survey(tap);
  const outcome: Outcomes['walk'] = {
    place: survey.place?.id ?? '',
    ended: [],
    granted: [],
    kept: [...new Set(phone.sessions.map(({ resource }) => resource))],
    refused: [],
  };
  for (const { session } of confirmations) {
    if (!phone.sessions.includes(session))
      outcome.ended.push({ resource: session.resource, reason: await session.ended });
  }

  const settled = new Set(outcome.kept);
  const activated = new Set<string>();
  /** The survey knows nothing of the roles that have been activated since. */
  const isRival = async (role: string) =>
    activated.size > 0 &&
    !activated.has(role) &&
    (await phone.survey()).roles.some((other) => other.role === role && other.displaces.length > 0);

  for (const choice of choicesFrom(survey, await phone.catalogue(issuer))) {
    const { resource, action, role } = choice;
    if (settled.has(resource) || choice.needsObject || choice.refusal === 'outside_extent') continue;
    try {
      if (choice.refusal) throw new Refusal(choice.refusal);
      if (choice.displaces.length > 0 || (await isRival(role))) throw new Refusal('role_conflict');
      const session = await phone.request({ ...choice, password: person.password, tap });
      person.remember(session);
      activated.add(role);
      settled.add(resource);
      outcome.granted.push({ resource, action, session: session.id });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!outcome.refused.some((known) => known.resource === resource))
        outcome.refused.push({ resource, reason: error.code });
    }
  }
  return { ...outcome, refused: outcome.refused.filter(({ resource }) => !settled.has(resource)) };
}

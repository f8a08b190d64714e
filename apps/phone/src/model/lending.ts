import type { Consent, Delegation, DelegationOffer, Phone, Survey } from '@nearproof/client';
import type { Screen, View } from './view.js';
import { codeOf } from './words.js';

const CHANGES_ROLES = new Set(['delegation_ended', 'role_transferred', 'condition_ended']);

const inForce = ({ delegations }: Survey) =>
  delegations.flatMap(({ id, accepted }) => (accepted ? id : [])).join();

/** Lends and borrows roles. Nothing tells a phone of an offer, so it asks whenever it comes back into view. */
export class Lending {
  #asked = 0;

  constructor(
    private readonly phone: Phone,
    private readonly view: View,
    closing: AbortSignal,
  ) {
    const catchUp = () => void this.#refresh().catch(() => undefined);
    document.addEventListener('visibilitychange', () => document.hidden || catchUp(), { signal: closing });
    let [known] = view.state.endings;
    view.subscribe(() => {
      const [latest] = view.state.endings;
      if (latest !== known && CHANGES_ROLES.has(latest?.reason ?? '')) catchUp();
      known = latest;
    });
  }

  show(): void {
    this.view.go({ name: 'loans' });
    void this.view.run('Loading…', () => this.#refresh(), { mayRetry: true });
  }

  offer(offer: DelegationOffer): void {
    const done = `Offered ${offer.role} to ${offer.to}. They must accept it on their phone.`;
    this.#change('Offering…', () => this.phone.delegate(offer), { name: 'loans' }, done);
  }

  accept({ id, role }: Delegation, consent: Consent): void {
    const done = `You have borrowed ${role}.`;
    this.#change('Accepting…', () => this.phone.acceptDelegation(id, consent), { name: 'home' }, done);
  }

  /** One that has ended already is as good as ended now. */
  end({ id }: Delegation, done: string): void {
    const work = () =>
      this.phone.endDelegation(id).catch((error: unknown) => {
        if (codeOf(error) !== 'not_found') throw error;
      });
    this.#change('Ending…', work, { name: 'loans' }, done);
  }

  #change(busy: string, work: () => Promise<unknown>, next: Screen, text: string): void {
    void this.view.run(busy, async () => {
      try {
        await work();
      } catch (error) {
        // The usual words for these codes are about opening a resource.
        if (!['role_conflict', 'role_full'].includes(codeOf(error))) throw error;
        throw new Error((error as Error).message, { cause: error });
      } finally {
        await this.#refresh().catch(() => undefined);
      }
      this.view.go(next, { tone: 'good', text });
    });
  }

  /** What the last tap allowed is kept, unless the person's roles may have changed since. */
  async #refresh(): Promise<void> {
    const { phone, view } = this;
    const [{ person }, turn] = [phone, ++this.#asked];
    if (person === undefined) return;
    const latest = await phone.survey();
    if (phone.person !== person || turn !== this.#asked) return;
    const { survey } = view.state;
    const { delegations, scopes } = latest;
    const isSame = survey?.place && inForce(survey) === inForce(latest);
    view.update({ survey: isSame ? { ...survey, delegations, scopes } : latest });
  }
}

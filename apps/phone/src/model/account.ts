import type { Phone } from '@nearproof/client';
import type { Storage } from '../browser/storage.js';
import { BLANK, type View } from './view.js';

/** Who uses this phone. */
export class Account {
  constructor(
    private readonly phone: Phone,
    private readonly view: View,
    private readonly storage: Storage,
    private readonly onPersonChanged: () => void,
  ) {}

  enrol(code: string, password: string): void {
    this.#change('Enrolling…', async () => {
      await this.phone.enrol({ code: code.trim(), password });
      // Asks the browser not to evict the keys when it is short of space. It may say no.
      void navigator.storage.persist().catch(() => false);
    });
  }

  signIn(person: string): void {
    this.#change('Signing in…', () => this.phone.signIn(person));
  }

  signOut(): void {
    this.#change('Signing out…', () => this.phone.signOut());
  }

  changePassword(password: string, newPassword: string): void {
    void this.view.run('Changing your password…', async () => {
      await this.phone.changePassword({ password, newPassword });
      this.view.go({ name: 'account' }, { tone: 'good', text: 'Your password is changed.' });
    });
  }

  forget(): void {
    void this.view.run('Forgetting…', async () => {
      await this.phone.signOut();
      await this.storage.clear();
      location.reload();
    });
  }

  /** Nothing of the last person's stays on the screen. */
  #change(busy: string, work: () => Promise<unknown>): void {
    void this.view.run(busy, async () => {
      await work();
      this.view.update(BLANK);
      this.onPersonChanged();
    });
  }
}

import { createStore, get, promisifyRequest, set } from 'idb-keyval';

const OWNER = 'owner';

/** IndexedDB, for the tab that claimed it last. A tab that wakes from sleep cannot write over its successor's work. */
export class Storage {
  readonly #store = createStore('nearproof-phone', 'items');
  readonly #tab = crypto.randomUUID();

  claim(): Promise<void> {
    return set(OWNER, this.#tab, this.#store);
  }

  get<Value>(name: string): Promise<Value | undefined> {
    return get<Value>(name, this.#store);
  }

  set(name: string, value: unknown): Promise<void> {
    return this.#write((items) => items.put(value, name));
  }

  delete(name: string): Promise<void> {
    return this.#write((items) => items.delete(name));
  }

  clear(): Promise<void> {
    return this.#write((items) => items.clear());
  }

  #write(change: (items: IDBObjectStore) => unknown): Promise<void> {
    return this.#store('readwrite', async (items) => {
      if ((await promisifyRequest<unknown>(items.get(OWNER))) !== this.#tab)
        throw new Error('Nearproof is open in another tab.');
      change(items);
      await promisifyRequest(items.transaction);
    });
  }
}

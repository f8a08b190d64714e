/** Remembers between `size` and twice that many of the entries last used. */
export class Recent<Value> {
  #young = new Map<string, Value>();
  #old = new Map<string, Value>();

  constructor(private readonly size: number) {}

  get(key: string): Value | undefined {
    const young = this.#young.get(key);
    if (young !== undefined) return young;
    const old = this.#old.get(key);
    return old === undefined ? undefined : this.set(key, old);
  }

  set(key: string, value: Value): Value {
    if (this.#young.size >= this.size) [this.#old, this.#young] = [this.#young, new Map<string, Value>()];
    this.#young.set(key, value);
    return value;
  }
}

/** One line for each entry that was added (+), changed (~) or removed (-). */
export function differences(
  noun: string,
  before: Record<string, unknown>,
  after: Record<string, unknown>,
): string[] {
  const [old, current] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...old.keys(), ...current.keys()])].flatMap((key) => {
    const [was, is] = [old.get(key), current.get(key)];
    if (JSON.stringify(was) === JSON.stringify(is)) return [];
    if (was === undefined) return `+ ${noun} ${key}`;
    return `${is === undefined ? '-' : '~'} ${noun} ${key}`;
  });
}

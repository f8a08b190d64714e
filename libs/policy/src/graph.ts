/** `start` and everything that can be reached from it, nearest first. */
export function reachable(start: string, next: (node: string) => Iterable<string>): Set<string> {
  const found = new Set([start]);
  for (const node of found) for (const neighbour of next(node)) found.add(neighbour);
  return found;
}

/** One cycle, as a path that ends where it starts. Uses no recursion, so chains may have any length. */
export function findCycle(edges: ReadonlyMap<string, readonly string[]>): string[] | undefined {
  const cleared = new Set<string>();
  for (const root of edges.keys()) {
    const path = [root];
    const onPath = new Set(path);
    for (let node = path.at(-1); node !== undefined; node = path.at(-1)) {
      const next = edges.get(node)?.find((neighbour) => !cleared.has(neighbour));
      if (next === undefined) {
        cleared.add(node);
        onPath.delete(node);
        path.pop();
      } else if (onPath.has(next)) {
        return [...path.slice(path.indexOf(next)), next];
      } else {
        onPath.add(next);
        path.push(next);
      }
    }
  }
  return undefined;
}

/** The value for `key`, made on first use. */
export function remembered<Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = make()));
  return value;
}

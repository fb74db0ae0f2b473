/** A circle of dependencies, with its first node again at the end, or undefined if there is none. */
export function findCycle<T>(nodes: Iterable<T>, dependenciesOf: (node: T) => Iterable<T>): T[] | undefined {
  const cleared = new Set<T>();
  // The nodes on the way down, each with its dependencies still to visit.
  const path = new Map<T, Iterator<T>>();
  const stack: T[] = [];
  const enter = (node: T) => {
    path.set(node, dependenciesOf(node)[Symbol.iterator]());
    stack.push(node);
  };
  for (const root of nodes) {
    if (!cleared.has(root)) enter(root);
    for (let node = stack.at(-1); node !== undefined; node = stack.at(-1)) {
      const next = (path.get(node) as Iterator<T>).next();
      if (next.done) {
        cleared.add(node);
        path.delete(node);
        stack.pop();
      } else if (path.has(next.value)) return [...stack.slice(stack.indexOf(next.value)), next.value];
      else if (!cleared.has(next.value)) enter(next.value);
    }
  }
  return undefined;
}

/** A function that works out its result once for each object, and keeps it for as long as that object lives. */
export function memoized<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const known = new WeakMap<Key, Result>();
  return (key) => {
    const earlier = known.get(key);
    if (earlier !== undefined) return earlier;
    const result = compute(key);
    known.set(key, result);
    return result;
  };
}

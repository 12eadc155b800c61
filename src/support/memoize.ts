/** Caches a function by the identity of its argument, while that lives. This is sound for the IR, which is immutable. */
export function memoize<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const cache = new WeakMap<Key, Result>();
  return (key) => cache.get(key) ?? getOrCreate(cache, key, () => compute(key));
}

interface MapLike<Key, Entry> {
  get(key: Key): Entry | undefined;
  has(key: Key): boolean;
  set(key: Key, entry: Entry): unknown;
}

export function getOrCreate<Key, Entry>(table: MapLike<Key, Entry>, key: Key, create: () => Entry): Entry {
  const found = table.get(key);
  if (found !== undefined || table.has(key)) return found as Entry;
  const entry = create();
  table.set(key, entry);
  return entry;
}

/** Returns a function that calls `compute` on its first use and returns that same value from then on. */
export function lazy<Value>(compute: () => Value): () => Value {
  let computed: { readonly value: Value } | undefined;
  return () => (computed ??= { value: compute() }).value;
}

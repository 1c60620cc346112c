/** The value under `key`, which `make` gives the first time. */
export function cached<Key, T>(cache: Map<Key, T>, key: Key, make: () => T): T {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as T;
}

/** The value under `key`, which `make` gives the first time. */
export function cached<Key, T>(cache: Map<Key, T>, key: Key, make: () => T): T {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as T;
}

/** `make`, worked out once for each object. That object must not change afterwards. */
export function oncePerObject<Key extends object, T>(make: (key: Key) => T): (key: Key) => T {
  const cache = new WeakMap<Key, T>();
  return (key) => {
    if (!cache.has(key)) cache.set(key, make(key));
    return cache.get(key) as T;
  };
}

/** `target` with a field that `make` gives when it is first read. */
export function withLazyField<T extends object, Key extends string, Field>(
  target: T,
  key: Key,
  make: () => Field,
): T & Record<Key, Field> {
  const made = new Map<Key, Field>();
  return Object.defineProperty(target as T & Record<Key, Field>, key, {
    get: () => cached(made, key, make),
    set: (value: Field) => made.set(key, value),
    enumerable: true,
    configurable: true,
  });
}

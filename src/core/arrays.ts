/**
 * The item at an index that is known to be in range.
 * Hot numeric loops write `values[i] as number` instead: a shared function meets too many array types to stay fast.
 */
export function at<T>(items: ArrayLike<T>, index: number): T {
  return items[index] as T;
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** Groups in the order of their first item. */
export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

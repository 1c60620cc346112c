/**
 * The item at an index that is known to be in range.
 * Hot numeric loops write `values[i] as number` instead: a shared function meets too many array types to stay fast.
 */
export function at<T>(items: ArrayLike<T>, index: number): T {
  return items[index] as T;
}

export function range(count: number): number[] {
  // `Array.from` with a function is ten times slower.
  const numbers = new Array<number>(count >= 1 ? Math.floor(count) : 0);
  for (let index = 0; index < numbers.length; index++) numbers[index] = index;
  return numbers;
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

/** The first index below `count` at which `holds` is true, or `count`. Once true, it must stay true. */
export function firstWhere(count: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** At most `maxCount` of the items, evenly spread. */
export function thinned<T>(items: readonly T[], maxCount: number): readonly T[] {
  if (items.length <= maxCount) return items;
  return Array.from(
    { length: maxCount },
    (_, index) => items[Math.floor(((index + 0.5) * items.length) / maxCount)] as T,
  );
}

/** Numbers names in the order in which they first come. */
export function numbering(): (name: string) => number {
  const numbers = new Map<string, number>();
  return (name) => {
    if (!numbers.has(name)) numbers.set(name, numbers.size);
    return numbers.get(name) as number;
  };
}

/** Like `thinned`, but the first and the last item stay. */
export function thinnedWithEnds<T>(items: T[], max: number): T[] {
  return items.length <= max
    ? items
    : range(max).map((step) => at(items, Math.round((step * (items.length - 1)) / (max - 1))));
}

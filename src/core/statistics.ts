type Numbers = ArrayLike<number>;

/** Makes the median absolute deviation estimate a normal distribution's standard deviation: 1 / Φ⁻¹(0.75). */
const MAD_TO_SIGMA = 1.482602218505602;

const MAX_TO_SORT = 256;

export function sum(values: Numbers): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index] as number;
  return total;
}

export function mean(values: Numbers): number {
  return sum(values) / values.length;
}

/** The smallest and the largest value. Unlike `Math.min(...values)`, it takes any number of them. */
export function extent(values: Numbers): [low: number, high: number] {
  let low = Number.POSITIVE_INFINITY;
  let high = Number.NEGATIVE_INFINITY;
  for (let index = 0; index < values.length; index++) {
    low = Math.min(low, values[index] as number);
    high = Math.max(high, values[index] as number);
  }
  return [low, high];
}

/** The sample standard deviation, and 0 for fewer than two values. */
export function standardDeviation(values: Numbers): number {
  if (values.length < 2) return 0;
  const centre = mean(values);
  let squares = 0;
  for (let index = 0; index < values.length; index++) squares += ((values[index] as number) - centre) ** 2;
  return Math.sqrt(squares / (values.length - 1));
}

/** A quantile of ascending values, interpolated linearly (type 7 of Hyndman and Fan, 1996). NaN for no values. */
export function quantileOfSorted(sorted: Numbers, share: number): number {
  if (sorted.length === 0) return Number.NaN;
  const position = share * (sorted.length - 1);
  const below = sorted[Math.floor(position)] as number;
  const above = sorted[Math.ceil(position)] as number;
  return below === above ? below : below + (above - below) * (position % 1);
}

/** Puts the value of that rank in its sorted place, with none larger before it (quickselect; Hoare, 1961). */
function select(values: Float64Array, rank: number): void {
  let [low, high] = [0, values.length - 1];
  // The limit on rounds leaves an unlucky order to the sort.
  for (let round = 0; high - low > MAX_TO_SORT && round < 64; round++) {
    const pivot = values[(low + high) >>> 1] as number;
    let [left, right] = [low, high];
    while (left <= right) {
      while ((values[left] as number) < pivot) left++;
      while ((values[right] as number) > pivot) right--;
      if (left > right) break;
      const swapped = values[left] as number;
      values[left++] = values[right] as number;
      values[right--] = swapped;
    }
    if (rank <= right) high = right;
    else if (rank >= left) low = left;
    else return;
  }
  values.subarray(low, high + 1).sort();
}

export function quantile(values: Numbers, share: number): number {
  const copy = new Float64Array(values);
  if (copy.length <= MAX_TO_SORT || copy.includes(Number.NaN)) return quantileOfSorted(copy.sort(), share);
  const rank = Math.floor(share * (copy.length - 1));
  select(copy, rank);
  if (rank + 1 < copy.length) select(copy.subarray(rank + 1), 0);
  return quantileOfSorted(copy, share);
}

export function median(values: Numbers): number {
  return quantile(values, 0.5);
}

/** The mean, with the values above a quantile lowered to it. */
export function winsorisedMean(values: Numbers, share: number): number {
  const limit = quantile(values, share);
  return mean(new Float64Array(values).map((value) => Math.min(value, limit)));
}

/** A standard deviation that outliers do not move, from the median absolute deviation. */
export function robustDeviation(values: Numbers): number {
  const centre = median(values);
  return MAD_TO_SIGMA * median(Float64Array.from(values, (value) => Math.abs(value - centre)));
}

/** The value with half of the weight on each side. */
export function weightedMedian(items: ReadonlyArray<{ value: number; weight: number }>): number | undefined {
  let left = items.reduce((total, { weight }) => total + weight, 0) / 2;
  for (const { value, weight } of items.toSorted((a, b) => a.value - b.value)) {
    left -= weight;
    if (left <= 0) return value;
  }
  return undefined;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

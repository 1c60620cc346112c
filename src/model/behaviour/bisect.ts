/** Bisects a positive range on a logarithmic scale, for the value at which `isTooSmall` turns false. */
export function bisectLog(min: number, max: number, tolerance: number, isTooSmall: (value: number) => boolean): number {
  let [low, high] = [min, max];
  while (high > (1 + tolerance) * low) {
    const middle = Math.sqrt(low * high);
    [low, high] = isTooSmall(middle) ? [middle, high] : [low, middle];
  }
  return high;
}

import { thinned } from "../../core/arrays.js";

/** The median of |a − b| for two normal values, in standard deviations of each. */
export const MEDIAN_DIFFERENCE = 0.954;
const MAX_SAMPLED = 2000;

/** Enough of a long list, evenly spread, for a median or a quantile. */
export function sampled<T>(items: readonly T[]): readonly T[] {
  return thinned(items, MAX_SAMPLED);
}

import { quantile } from "../../core/statistics.js";

/** How many short stretches of a trace are enough to find its low level. */
export const LEVEL_PROBES = 500;

/** Of the means of a trace's short stretches, about the lowest above zero. Undefined if there is none. */
export function lowLevelOf(means: Float32Array): number | undefined {
  const levels = means.filter((value) => value > 0);
  return levels.length > 0 ? quantile(levels, 0.02) : undefined;
}

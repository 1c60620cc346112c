import { at, groupBy } from "../../core/arrays.js";
import { mean, standardDeviation, sum } from "../../core/statistics.js";
import type { ProfileEvent } from "../../measurement/profile/types.js";
import type { RunEstimate } from "./types.js";

/** Of each run's events, this share must have arguments that all runs repeat. */
const MIN_COMMON_SHARE = 0.5;

/**
 * Each run's mean own charge for one common mix of arguments (direct standardisation), so that packets of many lengths
 * do not pass for noise. Undefined if the runs share too few arguments.
 */
export function chargesAtEqualArguments(
  runs: ReadonlyArray<readonly ProfileEvent[]>,
): { estimates: RunEstimate[]; configurations: number } | undefined {
  if (!runs.every((events) => events.some((event) => event.arguments))) return undefined;
  const tables = runs.map((events) => groupBy(events, (event) => JSON.stringify(event.arguments)));
  const countIn = (run: number, key: string): number => at(tables, run).get(key)?.length ?? 0;
  const common = [...at(tables, 0).keys()].filter((key) => tables.every((_, run) => countIn(run, key) > 1));
  const counts = runs.map((_, run) => sum(common.map((key) => countIn(run, key))));
  if (runs.some(({ length }, run) => at(counts, run) < MIN_COMMON_SHARE * length)) return undefined;
  const weights = common.map((key) => sum(runs.map((_, run) => countIn(run, key))) / sum(counts));
  const estimates = tables.map((table, run): RunEstimate => {
    const groups = common.map((key) => table.get(key)?.map(({ own_charge_C }) => own_charge_C) ?? []);
    const value = sum(groups.map((charges, index) => at(weights, index) * mean(charges)));
    const variance = sum(
      groups.map((charges, index) => (at(weights, index) * standardDeviation(charges)) ** 2 / charges.length),
    );
    return { value, mean: value, variance, degreesOfFreedom: at(counts, run) - common.length };
  });
  return { estimates, configurations: common.length };
}

import { at, groupBy, unique } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { mean, sum } from "../../core/statistics.js";
import type { AttributeModel, Model } from "../../model/types.js";
import { meansOf } from "../predict/cost.js";
import { modelErrorOf } from "../predict/model-error.js";
import { Scenario } from "../predict/scenario.js";
import { checkUsage, unknownTotals } from "../predict/warnings.js";
import type { Workload } from "../workload/types.js";
import { type MatchedConfiguration, matchConfigurations, scaleOf } from "./configurations.js";
import type { ComparedRuns, RunEstimate, Variant } from "./types.js";

export const WORKLOAD = "workload";
export const WORKLOAD_UNITS = { energy_J: "J", duration_s: "s", mean_power_W: "W" } as const;

/** A parameter with more values than this is not tested value by value. */
const MAX_SUBGROUPS = 16;
const DETAIL = 8;

/** One run's mean over the configurations, each on the scale of its own size, so that large ones do not drown the rest. */
function estimateOf(matched: readonly MatchedConfiguration[], run: number): RunEstimate {
  const parts = matched.map((one) => ({ ...at(one.means, run), scale: scaleOf(one) }));
  const observed = parts.filter(({ count }) => count > 0);
  const freedom = sum(observed.map(({ count }) => count - 1));
  const pooled = sum(observed.map(({ sumOfSquares, scale }) => sumOfSquares / scale ** 2)) / freedom;
  const noise = sum(
    observed.map(({ count, deviation, scale }) => (freedom > 0 ? pooled / count : (deviation / scale) ** 2)),
  );
  // The errors of one model's predictions may all go the same way.
  const predicted = sum(parts.map(({ count, deviation, scale }) => (count === 0 ? deviation / scale : 0)));
  return {
    value: mean(parts.map((part) => part.mean / part.scale)),
    variance: (noise + predicted ** 2) / parts.length ** 2,
    degreesOfFreedom: freedom > 0 ? freedom : (parts[0]?.degreesOfFreedom ?? Number.POSITIVE_INFINITY),
    mean: mean(parts.map((part) => part.mean)),
  };
}

function subgroupsOf(
  matched: readonly MatchedConfiguration[],
): Array<[where: string, matched: MatchedConfiguration[]]> {
  return unique(matched.flatMap(({ configuration }) => [...configuration.keys()])).flatMap((name) => {
    const groups = groupBy(matched, ({ configuration }) => `${name} = ${configuration.get(name) ?? "unset"}`);
    return groups.size > 1 && groups.size <= MAX_SUBGROUPS ? [...groups] : [];
  });
}

/**
 * An attribute as a whole, and then for each value of each parameter. Nothing if the runs share no configuration.
 * Outliers count, since a battery sees them. But one can hide any change in its variance, so the rest is tested too.
 */
export function attributeEstimates(
  subject: string,
  baseline: AttributeModel[],
  variant: AttributeModel[],
): ComparedRuns[] {
  const { name: attribute, unit } = at(baseline, 0);
  const runs = [...baseline, ...variant];
  const all = matchConfigurations(runs, true);
  const usual = runs.some(({ fitted }) => fitted?.outliers.length) ? matchConfigurations(runs, false) : [];
  const compared = (where: string | undefined, matched: MatchedConfiguration[]): ComparedRuns => ({
    subject,
    attribute,
    where,
    unit,
    configurations: matched.length,
    baseline: baseline.map((_, run) => estimateOf(matched, run)),
    variant: variant.map((_, run) => estimateOf(matched, baseline.length + run)),
  });
  if (all.length === 0) return [];
  return [
    compared(undefined, all),
    ...(usual.length > 0 ? [compared("without outliers", usual)] : []),
    ...subgroupsOf(all).map((subgroup) => compared(...subgroup)),
  ];
}

export type WorkloadTotals = Record<keyof typeof WORKLOAD_UNITS, RunEstimate>;

function workloadTotals(model: Model, workload: Workload, warn: Observer["warn"]): WorkloadTotals {
  const scenario = new Scenario(model, workload, {});
  const outcome = scenario.runner(DETAIL)(workload.statements);
  for (const warning of checkUsage(outcome.usage, scenario.system.devices)) warn(warning);
  const { energy_J, duration_s, mean_power_W: power } = meansOf(outcome, unknownTotals(scenario.system.devices));
  const { energyVariance, timeVariance, covariance, degreesOfFreedom } = modelErrorOf(outcome.usage);
  const estimate = (value: number, variance: number): RunEstimate => ({
    value,
    variance,
    degreesOfFreedom,
    mean: value,
  });
  const powerVariance = (energyVariance - 2 * power * covariance + power ** 2 * timeVariance) / duration_s ** 2;
  return {
    energy_J: estimate(energy_J, energyVariance),
    duration_s: estimate(duration_s, timeVariance),
    mean_power_W: estimate(power, Math.max(0, powerVariance)),
  };
}

/** A workload's expected totals in each run. Its own randomness is the same for all, and so is left out. */
export function totalsOfWorkload({ name, runs }: Variant, workload: Workload, observer: Observer): WorkloadTotals[] {
  return runs.map((model) =>
    workloadTotals(model, workload, (warning) => observer.warn({ ...warning, message: `${name}: ${warning.message}` })),
  );
}

/** Of the totals that all models can give. Those of logs may hold only times, or only energies. */
export function workloadEstimates(baseline: WorkloadTotals[], variant: WorkloadTotals[]): ComparedRuns[] {
  return (Object.keys(WORKLOAD_UNITS) as Array<keyof WorkloadTotals>)
    .filter((attribute) => [...baseline, ...variant].every((totals) => !Number.isNaN(totals[attribute].value)))
    .map((attribute) => ({
      subject: WORKLOAD,
      attribute,
      unit: WORKLOAD_UNITS[attribute],
      configurations: 1,
      baseline: baseline.map((estimates) => estimates[attribute]),
      variant: variant.map((estimates) => estimates[attribute]),
    }));
}

import { at, groupBy } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import { DURATION, ENERGY, POWER } from "../../model/dataset/types.js";
import type { Quantity } from "./device/estimate.js";
import { type Outcome, totalOf } from "./engine/outcome.js";
import { estimatesIn, type Usage } from "./engine/usage.js";
import { modelErrorOf } from "./model-error.js";
import { drawPercentiles, percentilesBy } from "./percentiles.js";
import type { RunScatters } from "./run-scatter.js";
import type { Cost, CycleCost, Share } from "./types.js";

export function breakdownOf(usage: Usage): Share[] {
  const groups = groupBy(estimatesIn(usage), ([{ device, subject, quantity }]) =>
    JSON.stringify([device, subject, quantity === POWER]),
  );
  const shares = Array.from(groups.values(), (entries): Share => {
    const { device, subject: name, quantity } = at(entries, 0)[0];
    const of = (wanted: Quantity): typeof entries => entries.filter(([estimate]) => estimate.quantity === wanted);
    const amount = (wanted: Quantity): number => sum(of(wanted).map(([, entry]) => entry.amount));
    const total = (wanted: Quantity): number => sum(of(wanted).map(([{ value }, entry]) => value * entry.amount));
    const priced = [...of(POWER), ...of(ENERGY)].every(([{ model }]) => model !== undefined);
    return quantity === POWER
      ? { device, kind: "state", name, duration_s: amount(POWER), energy_J: total(POWER), priced }
      : {
          device,
          kind: "call",
          name,
          count: amount(ENERGY),
          duration_s: total(DURATION),
          energy_J: total(ENERGY),
          priced,
        };
  });
  return shares.sort((a, b) => b.energy_J - a.energy_J);
}

/** A figure that is NaN in the workload's `totals` is unknown for its cycles too. */
export function cyclesOf(usage: Usage, totals: Pick<Cost, "energy_J" | "duration_s">): CycleCost[] {
  const ifKnown = (total: number, value: number): number => (Number.isNaN(total) ? total : value);
  return [...usage].flatMap(([counter, entry]) => {
    if (counter.kind !== "cycle" || !(entry.amount > 0)) return [];
    const [energy, time] = [ifKnown(totals.energy_J, entry.energy), ifKnown(totals.duration_s, entry.time)];
    return {
      name: counter.name,
      passes: entry.amount,
      energy_J: energy / entry.amount,
      duration_s: time / entry.amount,
      mean_power_W: time > 0 ? energy / time : undefined,
      longest_s: ifKnown(totals.duration_s, counter.longest),
    };
  });
}

/** The expected values alone. */
export function meansOf(
  outcome: Outcome,
  unknown: readonly Quantity[] = [],
): Pick<Cost, "energy_J" | "duration_s" | "mean_power_W"> {
  const { energy, time } = totalOf(outcome);
  if (unknown.includes(ENERGY)) return { energy_J: Number.NaN, duration_s: time, mean_power_W: Number.NaN };
  if (unknown.includes(DURATION) && time === 0)
    return { energy_J: energy, duration_s: Number.NaN, mean_power_W: Number.NaN };
  if (time > 0 && Number.isFinite(energy * time))
    return { energy_J: energy, duration_s: time, mean_power_W: energy / time };
  throw new WattomataError(time > 0 ? "the workload is too long to add up" : "the workload takes no time", {
    nextStep: time > 0 ? "Check its counts and times." : "Add a wait, or give its calls a duration.",
  });
}

/** The totals in `unknown` are NaN, and so is what follows from them. */
export function costOf(outcome: Outcome, unknown: readonly Quantity[], runScatters: RunScatters): Cost {
  const means = meansOf(outcome, unknown);
  const error = modelErrorOf(outcome.usage, runScatters);
  const percentiles = drawPercentiles([...outcome.ends.values()].flat(), error);
  for (const figure of ["energy_J", "duration_s", "mean_power_W"] as const) {
    if (Number.isNaN(means[figure])) percentiles[figure] = percentilesBy(() => Number.NaN);
  }
  return {
    ...means,
    percentiles,
    uncertainty: {
      random_J: Math.sqrt(totalOf(outcome).energyVariance),
      model_J: Math.sqrt(error.energyVariance),
      share_without_error: means.energy_J > 0 ? Math.min(1, error.energyWithoutError / means.energy_J) : 0,
    },
    breakdown: breakdownOf(outcome.usage).filter(({ kind }) => kind === "call" || !unknown.includes(ENERGY)),
  };
}

// How often the calls came. A model has only their costs, but a battery sees both.
import { unique } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { mean, standardDeviation, sum } from "../../core/statistics.js";
import { formatNumber, formatQuantity } from "../../core/units.js";
import { DURATION, ENERGY, POWER, type Samples } from "../../model/dataset/types.js";
import { findAttribute } from "../../model/predict.js";
import type { Model } from "../../model/types.js";
import { TOTAL } from "./comparison.js";
import type { ComparedRuns, RunEstimate, Variant } from "./types.js";

/** What `segment` calls the pulses of a marker that has no log, and the times between them. */
const [PULSE, IDLE] = ["pulse", "idle"];
const MAX_COUNT_DIFFERENCE = 0.05;

function samplesOf(model: Model, subject: string, attribute: string): Samples | undefined {
  return findAttribute(model, subject, attribute)?.samples;
}

const varianceOfMean = (values: readonly number[]): number => standardDeviation(values) ** 2 / values.length;

/** A marker's pulses come at the application's own pace, so their rate and the mean power are results too. */
function pulseEstimates(model: Model): { rate: RunEstimate; power: RunEstimate } | undefined {
  const [durations, energies] = [DURATION, ENERGY].map((attribute) => samplesOf(model, PULSE, attribute)?.values);
  const { values: powers, weights: stays } = samplesOf(model, IDLE, POWER) ?? {};
  if (model.automaton || !durations || !energies || !powers || !stays) return undefined;
  const cycle_s = mean(durations) + mean(stays);
  const idle_W = sum(powers.map((power, index) => power * (stays[index] as number))) / sum(stays);
  const power_W = (mean(energies) + idle_W * mean(stays)) / cycle_s;
  const rateVariance = (varianceOfMean(durations) + varianceOfMean(stays)) / cycle_s ** 4;
  const powerVariance =
    varianceOfMean(energies) / cycle_s ** 2 +
    ((power_W - idle_W) * cycle_s) ** 2 * rateVariance +
    varianceOfMean(powers);
  const degreesOfFreedom = Math.max(1, durations.length - 1);
  const estimate = (value: number, variance: number): RunEstimate => ({
    value,
    variance,
    degreesOfFreedom,
    mean: value,
  });
  return { rate: estimate(1 / cycle_s, rateVariance), power: estimate(power_W, powerVariance) };
}

/** Nothing unless all runs are of a marker's pulses. Elsewhere a benchmark's plan may have set the pace. */
export function rateEstimates(baseline: Variant, variant: Variant): ComparedRuns[] {
  const [before = [], after = []] = [baseline, variant].map(({ runs }) =>
    runs.flatMap((run) => pulseEstimates(run) ?? []),
  );
  if (before.length < baseline.runs.length || after.length < variant.runs.length) return [];
  const sides = (figure: "rate" | "power"): Pick<ComparedRuns, "baseline" | "variant" | "configurations"> => ({
    baseline: before.map((run) => run[figure]),
    variant: after.map((run) => run[figure]),
    configurations: 1,
  });
  return [
    { subject: TOTAL, attribute: "mean_power_W", unit: "W", ...sides("power") },
    { subject: PULSE, attribute: "rate_Hz", unit: "Hz", ...sides("rate") },
  ];
}

/** Each call's mean count in a run, and the mean length of a run if the stays' lengths are known. */
function countsOf({ runs }: Variant): { counts: Map<string, number>; duration_s?: number } {
  const counts = new Map<string, number>();
  let duration_s = 0;
  for (const model of runs) {
    for (const { name, kind } of model.subjects) {
      const durations = kind === "transition" ? samplesOf(model, name, DURATION)?.values : undefined;
      if (durations) counts.set(name, (counts.get(name) ?? 0) + durations.length / runs.length);
      const stays = kind === "state" ? (samplesOf(model, name, POWER)?.weights ?? [Number.NaN]) : [];
      duration_s += sum(durations ?? stays) / runs.length;
    }
  }
  return { counts, duration_s: duration_s > 0 ? duration_s : undefined };
}

/** In a measurement of ours, the plan and the wanted precision set the counts, so they say nothing. */
export function warnOfCounts(baseline: Variant, variant: Variant, observer: Observer): void {
  if ([baseline, variant].some(({ runs }) => runs.some(({ provenance }) => provenance.measurements.length > 0))) return;
  const [before, after] = [countsOf(baseline), countsOf(variant)];
  const timeRatio = (after.duration_s ?? Number.NaN) / (before.duration_s ?? Number.NaN) || 1;
  const calls = unique(before.counts.keys()).filter((name) => {
    const [expected, found] = [(before.counts.get(name) as number) * timeRatio, after.counts.get(name)];
    return found !== undefined && Math.abs(found - expected) > Math.max(1, timeRatio, MAX_COUNT_DIFFERENCE * expected);
  });
  if (calls.length === 0) return;
  const describe = (name: string): string => {
    const sides = [before, after].map(({ counts, duration_s }) => {
      const count = counts.get(name) as number;
      return `${Number.isInteger(count) ? count : formatNumber(count)}${duration_s ? ` in ${formatQuantity(duration_s, "s")}` : ""}`;
    });
    return `${name} ${sides.join(" against ")}`;
  };
  observer.warn({
    code: "counts-differ",
    message: `${baseline.name} and ${variant.name} differ in how often their calls come (${calls.map(describe).join("; ")}), and only the cost of one call is compared`,
    nextStep: "If the firmware sets the pace, compare the two traces, which tests rates and the mean current too.",
    calls,
  });
}

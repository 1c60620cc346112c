import { criticalT } from "../../core/distributions.js";
import { mean, sum } from "../../core/statistics.js";
import type { ChangeVerdict, ComparedRuns, Ratio, RunEstimate } from "./types.js";

export interface Rules {
  failAbove?: number;
  /** For the baseline and for the variant. A data sheet has none. */
  runNoise: [number, number];
  /** What repeated runs add to that in the typical quantity, as a relative variance. */
  usualExcess: number;
  higherIsBetter: boolean;
  /** The number of tests that share the chance of a false alarm. */
  tests: number;
}

/** The chance that noise alone passes for a change in one direction, in any of the tests together (Bonferroni). */
const FALSE_ALARM = 0.01;
const ROUNDING = 1e-9;

interface Estimate {
  value: number;
  variance: number;
}

const valuesOf = (levels: readonly RunEstimate[]): number[] => levels.map(({ value }) => value);

/** The relative variance between repeated runs that neither their own noise nor the assumed run noise explains. */
export function excessBetweenRuns(
  { baseline, variant }: ComparedRuns,
  runNoise: readonly number[],
): { excess: number; freedom: number } {
  let [surplus, freedom] = [0, 0];
  for (const [side, levels] of [baseline, variant].entries()) {
    const centre = mean(valuesOf(levels));
    if (centre === 0) continue;
    const expected = mean(levels.map(({ variance }) => variance)) / centre ** 2 + (runNoise[side] ?? 0) ** 2;
    surplus += sum(levels.map(({ value }) => (value / centre - 1) ** 2)) - (levels.length - 1) * expected;
    freedom += levels.length - 1;
  }
  return { excess: surplus > 0 ? surplus / freedom : 0, freedom };
}

/** Both sides' means, and the degrees of freedom of their difference (Satterthwaite, 1946). */
function estimate(
  evidence: ComparedRuns,
  { runNoise, usualExcess }: Rules,
): { before: Estimate; after: Estimate; freedom: number } {
  const sides = [evidence.baseline, evidence.variant];
  const between = excessBetweenRuns(evidence, runNoise);
  // Among many quantities, a few runs of some agree by luck.
  const excess = Math.max(between.excess, usualExcess);
  let [unsure, fromExcess] = [0, 0];
  const [before, after] = sides.map((levels, side): Estimate => {
    const [value, count] = [mean(valuesOf(levels)), levels.length];
    const noise = runNoise[side] ?? 0;
    unsure += sum(levels.map(({ variance, degreesOfFreedom }) => (variance / count ** 2) ** 2 / degreesOfFreedom));
    fromExcess += (between.excess * value ** 2) / count;
    const within = sum(levels.map(({ variance }) => variance)) / count ** 2;
    return { value, variance: within + ((noise ** 2 + excess) * value ** 2) / count };
  }) as [Estimate, Estimate];
  if (fromExcess > 0) unsure += fromExcess ** 2 / between.freedom;
  return {
    before,
    after,
    freedom: unsure > 0 ? (before.variance + after.variance) ** 2 / unsure : Number.POSITIVE_INFINITY,
  };
}

/** Fieller's interval (1954), which has no ends where the baseline cannot be told from 0. */
function ratioOf(before: Estimate, after: Estimate, factor: number): Ratio {
  const margin = before.value ** 2 - factor ** 2 * before.variance;
  if (!(margin > 0)) return before.value === 0 && after.value === 0 ? { ratio: 1, low: 1, high: 1 } : {};
  const reach = factor * Math.sqrt(after.value ** 2 * before.variance + after.variance * margin);
  const centre = after.value * before.value;
  return { ratio: after.value / before.value, low: (centre - reach) / margin, high: (centre + reach) / margin };
}

/**
 * A regression is beyond the limit and is no noise. A part of the configurations must be beyond it for certain, since
 * the worst of many parts lies above the whole by chance alone.
 */
export function judge(evidence: ComparedRuns, rules: Rules): Ratio & { verdict: ChangeVerdict } {
  const { before, after, freedom } = estimate(evidence, rules);
  const { failAbove, higherIsBetter, tests } = rules;
  const size = Math.abs(before.value);
  const loss = (higherIsBetter ? -1 : 1) * (after.value - before.value);
  const deviation = Math.sqrt(before.variance + after.variance);
  const [usual, strict] = [criticalT(freedom), criticalT(freedom, 1 - (2 * FALSE_ALARM) / tests)];
  const noise = strict * deviation + ROUNDING * size;
  const ratio = ratioOf(before, after, usual);
  if (failAbove !== undefined) {
    const limit = (failAbove + ROUNDING) * size;
    const needed = evidence.where === undefined ? Math.max(limit, noise) : limit + noise;
    if (loss > needed) return { ...ratio, verdict: "regression" };
    const isTooNoisy = usual * deviation > limit && loss + usual * deviation > limit;
    if (loss > limit || isTooNoisy) return { ...ratio, verdict: "unclear" };
  }
  return { ...ratio, verdict: loss > noise ? "worse" : loss < -noise ? "better" : "same" };
}

import { criticalT } from "../../core/distributions.js";
import { mean, sum } from "../../core/statistics.js";
import type { ChangeVerdict, ComparedRuns, Ratio, RunEstimate } from "./types.js";

export interface TestSettings {
  failAbove?: number;
  /** For the baseline and for the variant. A data sheet has none. */
  runNoise: [number, number];
  /** What repeated runs add to that in the typical quantity, as a relative variance. */
  medianExcess: number;
  higherIsBetter: boolean;
  /** The number of tests that share the chance of a false alarm. */
  tests: number;
}

/** The chance that noise alone passes for a change in one direction, in any of the tests together (Bonferroni). */
export const FAMILYWISE_ERROR_RATE = 0.01;
const ROUNDING = 1e-9;
/** Without a limit, a change beyond this share is never called `same`. */
const LARGE_CHANGE = 0.05;

interface Estimate {
  value: number;
  variance: number;
}

const valuesOf = (estimates: readonly RunEstimate[]): number[] => estimates.map(({ value }) => value);

/** The relative variance between repeated runs that neither their own noise nor the assumed run noise explains. */
export function excessBetweenRuns(
  { baseline, variant }: ComparedRuns,
  runNoise: readonly number[],
): { excess: number; freedom: number } {
  let [surplus, freedom] = [0, 0];
  for (const [side, estimates] of [baseline, variant].entries()) {
    const centre = mean(valuesOf(estimates));
    if (centre === 0) continue;
    const expected = mean(estimates.map(({ variance }) => variance)) / centre ** 2 + (runNoise[side] ?? 0) ** 2;
    surplus += sum(estimates.map(({ value }) => (value / centre - 1) ** 2)) - (estimates.length - 1) * expected;
    freedom += estimates.length - 1;
  }
  return { excess: surplus > 0 ? surplus / freedom : 0, freedom };
}

/** Both sides' means, and the degrees of freedom of their difference (Satterthwaite, 1946). */
function meansOf(
  compared: ComparedRuns,
  { runNoise, medianExcess }: TestSettings,
): { before: Estimate; after: Estimate; freedom: number } {
  const sides = [compared.baseline, compared.variant];
  const between = excessBetweenRuns(compared, runNoise);
  // Among many quantities, a few runs of some agree by luck.
  const excess = Math.max(between.excess, medianExcess);
  let [satterthwaiteSum, fromExcess] = [0, 0];
  const [before, after] = sides.map((estimates, side): Estimate => {
    const [value, count] = [mean(valuesOf(estimates)), estimates.length];
    const noise = runNoise[side] ?? 0;
    satterthwaiteSum += sum(
      estimates.map(({ variance, degreesOfFreedom }) => (variance / count ** 2) ** 2 / degreesOfFreedom),
    );
    fromExcess += (between.excess * value ** 2) / count;
    const within = sum(estimates.map(({ variance }) => variance)) / count ** 2;
    return { value, variance: within + ((noise ** 2 + excess) * value ** 2) / count };
  }) as [Estimate, Estimate];
  if (fromExcess > 0) satterthwaiteSum += fromExcess ** 2 / between.freedom;
  return {
    before,
    after,
    freedom:
      satterthwaiteSum > 0 ? (before.variance + after.variance) ** 2 / satterthwaiteSum : Number.POSITIVE_INFINITY,
  };
}

/** Fieller's interval (1954), which has no ends where the baseline cannot be told from 0. */
function ratioOf(before: Estimate, after: Estimate, factor: number): Ratio {
  const margin = before.value ** 2 - factor ** 2 * before.variance;
  if (!(margin > 0)) return before.value === 0 && after.value === 0 ? { ratio: 1, low: 1, high: 1 } : {};
  const halfWidth = factor * Math.sqrt(after.value ** 2 * before.variance + after.variance * margin);
  const centre = after.value * before.value;
  const ratio = after.value / before.value;
  // The normal approximation reaches below 0, where a current, a time or a size does not.
  const low = Math.max((centre - halfWidth) / margin, ratio >= 0 ? 0 : Number.NEGATIVE_INFINITY);
  return { ratio, low, high: (centre + halfWidth) / margin };
}

/**
 * Welch's t-test (1947). A regression is beyond the limit and significant. A subgroup must be beyond it for certain, since
 * the worst of many subgroups lies above the overall mean by chance alone.
 */
export function testChange(compared: ComparedRuns, settings: TestSettings): Ratio & { verdict: ChangeVerdict } {
  const { before, after, freedom } = meansOf(compared, settings);
  const { failAbove, higherIsBetter, tests } = settings;
  const size = Math.abs(before.value);
  const worsening = (higherIsBetter ? -1 : 1) * (after.value - before.value);
  const deviation = Math.sqrt(before.variance + after.variance);
  if (Number.isNaN(worsening)) return { verdict: "unclear" };
  const [critical, corrected] = [criticalT(freedom), criticalT(freedom, 1 - (2 * FAMILYWISE_ERROR_RATE) / tests)];
  const noise = corrected * deviation + ROUNDING * size;
  const ratio = ratioOf(before, after, critical);
  if (failAbove !== undefined) {
    const limit = (failAbove + ROUNDING) * size;
    const needed = compared.where === undefined ? Math.max(limit, noise) : limit + noise;
    if (worsening > needed) return { ...ratio, verdict: compared.isMinor ? "worse" : "regression" };
    const isTooNoisy = critical * deviation > limit && worsening + critical * deviation > limit;
    if (worsening > limit || isTooNoisy) return { ...ratio, verdict: "unclear" };
  }
  const large = (Math.max(failAbove ?? 0, LARGE_CHANGE) + ROUNDING) * size;
  // With few observations the corrected test has little power, even where the interval lies far from 1.
  const isFar = (ratio.low ?? 0) - 1 > large / size || 1 - (ratio.high ?? 1) > large / size;
  if (Math.abs(worsening) > noise || isFar) return { ...ratio, verdict: worsening > 0 ? "worse" : "better" };
  return { ...ratio, verdict: Math.abs(worsening) > large ? "unclear" : "same" };
}

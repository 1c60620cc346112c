import { at, groupBy, thinned } from "../../../core/arrays.js";
import { clamp, median, quantile, standardDeviation } from "../../../core/statistics.js";
import { fitClock } from "../clock/fit.js";
import { type EnergyCurve, readEnergyCurve } from "../meter/energy-curve.js";
import type { Survey } from "../meter/survey.js";
import type { SurveyedTrace } from "../placement.js";
import type { TimedStep } from "../replay.js";
import type { MatchResult } from "./accept.js";
import { type BurstScan, burstFeatures, scanBursts } from "./burst-features.js";
import { lengthOf, type SearchScope, type Tolerance } from "./features.js";
import { filterBank } from "./filter-bank.js";
import { match } from "./match.js";
import { type Finder, type MatchedStretch, spacingOf, stretchOf, syncPointsOf } from "./stretch.js";

/** The curve has this many bins in a short call, within limits on their number. */
const BINS_PER_CALL = 8;
const [MIN_BINS, MAX_BINS] = [1 << 18, 1 << 23];
/** As shares of a call's length: how far its burst lies from its middle where calls are alike, and where they vary. */
const [ALIKE, VARYING] = [0.005, 0.04];
/** A short log is first tried on a clock that is this much steadier, since each of its events has to count. */
const CRYSTAL = 1e-3;
const SHORT_LOG = 100;
/** A host that stamps the lines of a log is late by no more than this, as a standard deviation. */
const MAX_HOST_JITTER_S = 0.05;
/** With more jitter than this share of their spacing, events cannot be told apart. */
const MAX_JITTER_SHARE = 1 / 12;
/** A match that holds this share of the events leaves nothing to gain for a wider tolerance. */
const NEARLY_ALL = 0.85;
/** From this share of the time in calls on, the pauses between dips could pass for bursts. */
const HIGH_DUTY = 0.2;
/** Dips are taken only if they score this many times more than bursts. */
const FAR_BETTER = 1.25;
const MAX_IN_STATISTIC = 2000;

type Attempt = Tolerance & { shapeShare: number };

export function binLengthFor(steps: readonly TimedStep[], { from_s, to_s, period_s }: Survey): number {
  const wanted_s = quantile(thinned(steps, MAX_IN_STATISTIC).map(lengthOf), 0.25) / BINS_PER_CALL;
  const bin_s = clamp(wanted_s, (to_s - from_s) / MAX_BINS, (to_s - from_s) / MIN_BINS);
  return Math.max(1, Math.round(bin_s / period_s)) * period_s;
}

/** Stamps that jitter make like calls differ in length, so the steadiest kind of call limits the jitter. */
function maxJitterOf(steps: readonly TimedStep[]): number {
  const kinds = [...groupBy(thinned(steps, MAX_IN_STATISTIC), ({ label }) => label).values()];
  const limits = kinds
    .filter((alike) => alike.length >= 3 && alike.some((step) => lengthOf(step) > 0))
    .map((alike) => standardDeviation(alike.map(lengthOf)));
  return Math.min(MAX_HOST_JITTER_S, MAX_JITTER_SHARE * spacingOf(steps), ...limits);
}

/** From the narrowest tolerance to the widest. */
function attemptsFor(steps: readonly TimedStep[], { jitter_s, wander }: Tolerance, bin_s: number): Attempt[] {
  const most_s = maxJitterOf(steps);
  const jitters = [most_s / 16, most_s / 4, most_s].filter((host_s) => host_s > Math.max(2 * jitter_s, bin_s));
  return [
    ...(steps.length < SHORT_LOG ? [{ jitter_s, wander: CRYSTAL * wander, shapeShare: ALIKE }] : []),
    { jitter_s, wander, shapeShare: ALIKE },
    { jitter_s, wander, shapeShare: VARYING },
    ...jitters.map((host_s) => ({ jitter_s: host_s, wander, shapeShare: ALIKE })),
  ];
}

function findIn(steps: readonly TimedStep[], scan: BurstScan, scope: SearchScope): MatchedStretch | undefined {
  const featuresFor = burstFeatures(steps, scan, scope);
  let best: { result: MatchResult; attempt: Attempt } | undefined;
  for (const attempt of attemptsFor(steps, scope, scan.curve.bin_s)) {
    const result = match(featuresFor({ ...attempt, rate: 1 }));
    if (result && result.score > (best?.result.score ?? 0)) best = { result, attempt };
    if (best && best.result.pairs.length >= NEARLY_ALL * best.result.covered) break;
  }
  if (!best) return undefined;
  const { result, attempt } = best;
  // Once the rate is known, each window has its call's true length.
  const rough = syncPointsOf(steps, featuresFor({ ...attempt, rate: 1 }), thinned(result.pairs, MAX_IN_STATISTIC));
  const [from_s, to_s] = [at(rough, 0).board_s, at(rough, rough.length - 1).board_s];
  const { map } = fitClock(rough);
  const rate = to_s > from_s ? (map.at(to_s).meter_s - map.at(from_s).meter_s) / (to_s - from_s) : 1;
  const features = featuresFor({ ...attempt, shapeShare: 0, rate });
  return stretchOf(steps, features, result, syncPointsOf(steps, features, result.pairs));
}

/** Matches each event as a whole with a burst of power, or with a dip. */
export function burstFinder(
  { trace, survey }: SurveyedTrace,
  all: readonly TimedStep[],
): (tolerance: Tolerance) => Finder {
  const bin_s = binLengthFor(all, survey);
  const isBusy = median(thinned(all, MAX_IN_STATISTIC).map(lengthOf)) > HIGH_DUTY * spacingOf(all);
  const scans = new Map<number, BurstScan>();
  let curve: EnergyCurve | undefined;
  const scanFor = async (sign: number): Promise<BurstScan> => {
    curve ??= await readEnergyCurve(trace, survey, bin_s);
    const scan = scans.get(sign) ?? scanBursts(curve, filterBank(all, bin_s), sign);
    scans.set(sign, scan);
    return scan;
  };
  return (tolerance) =>
    async (steps, { from_s, to_s }) => {
      const scope = { from_s, to_s, survey, ...tolerance };
      const bursts = findIn(steps, await scanFor(1), scope);
      if (bursts && !isBusy) return bursts;
      const dips = findIn(steps, await scanFor(-1), scope);
      return dips && dips.score > FAR_BETTER * (bursts?.score ?? 0) ? dips : bursts;
    };
}

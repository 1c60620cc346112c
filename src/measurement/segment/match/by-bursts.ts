import { at } from "../../../core/arrays.js";
import { clamp, quantile } from "../../../core/statistics.js";
import { fitClock } from "../clock/fit.js";
import { type EnergyCurve, readEnergyCurve } from "../meter/energy-curve.js";
import type { Survey } from "../meter/survey.js";
import type { SurveyedTrace } from "../placement.js";
import type { TimedStep } from "../replay.js";
import { sampled } from "../statistics.js";
import type { MatchResult } from "./accept.js";
import { type BurstScan, burstFeatures, scanBursts } from "./burst-features.js";
import { isContradicted } from "./contradiction.js";
import { lengthOf, type SearchScope, type Tolerance } from "./features.js";
import { filterBank, type LengthFilter } from "./filter-bank.js";
import { maxJitterOf, withUsualLengths } from "./host-jitter.js";
import { match } from "./match.js";
import {
  type Finder,
  isClose,
  type MatchedStretch,
  MIN_FOR_COARSE_MATCH,
  spacingOf,
  stretchOf,
  syncPointsOf,
} from "./stretch.js";

/** The curve has this many bins in a short call, within limits on their number. */
const BINS_PER_CALL = 8;
const [MIN_BINS, MAX_BINS] = [1 << 18, 1 << 23];
/** How far a burst lies from its call's middle, as a share of the call's length: where shapes are alike, and vary. */
const [ALIKE, VARYING] = [0.005, 0.04];
/** With fewer events than this, that tolerance would let another run's log pass, and they get a third of it. */
const MIN_FOR_VARYING = 12;
/** What lies beside a burst varies by this share of its energy, which decides where a longer window fits best. */
const SMALL_LOSS = 0.01;
/** A short log is first tried on a clock that is this much steadier, since each of its events has to count. */
const CRYSTAL = 1e-3;
const SHORT_LOG = 100;
/** A match that holds this share of the events leaves nothing to gain for a wider tolerance. */
const NEARLY_ALL = 0.85;
/** Interrupts may make a board's stamps scatter by this much, and by this share of the calls' spacing. */
const [MAX_BOARD_JITTER_S, BOARD_JITTER_SHARE] = [200e-6, 0.01];
/** A match that holds less than this share of the events is tried with that scatter. */
const PATCHY = 0.6;
/** Dips are taken only if they score this many times more than bursts. */
const FAR_BETTER = 1.25;

type Attempt = Tolerance & { shapeShare: number; lossShare?: number };

export function binLengthFor(steps: readonly TimedStep[], { from_s, to_s, period_s }: Survey): number {
  const wanted_s = quantile(sampled(steps).map(lengthOf), 0.25) / BINS_PER_CALL;
  const bin_s = clamp(wanted_s, (to_s - from_s) / MAX_BINS, (to_s - from_s) / MIN_BINS);
  return Math.max(1, Math.round(bin_s / period_s)) * period_s;
}

/** From the narrowest tolerance to the widest. */
function attemptsFor(steps: readonly TimedStep[], { jitter_s, wander }: Tolerance): Attempt[] {
  return [
    ...(steps.length < SHORT_LOG ? [{ jitter_s, wander: CRYSTAL * wander, shapeShare: ALIKE }] : []),
    { jitter_s, wander, shapeShare: ALIKE },
    { jitter_s, wander, shapeShare: steps.length < MIN_FOR_VARYING ? VARYING / 3 : VARYING },
    { jitter_s, wander, shapeShare: ALIKE, lossShare: SMALL_LOSS },
  ];
}

function findIn(
  steps: readonly TimedStep[],
  scan: BurstScan,
  scope: SearchScope,
  attempts: readonly Attempt[],
): MatchedStretch | undefined {
  const featuresFor = burstFeatures(steps, scan, scope);
  let best: { result: MatchResult; attempt: Attempt } | undefined;
  for (const attempt of attempts) {
    const result = match(featuresFor({ ...attempt, rate: 1 }));
    if (result && (!best || result.score > best.result.score)) best = { result, attempt };
    if (
      best &&
      best.result.pairs.length >= Math.min(NEARLY_ALL * best.result.covered, best.result.covered / 2 + SHORT_LOG)
    )
      break;
  }
  if (!best) return undefined;
  const { result, attempt } = best;
  // Once the rate is known, each window has its call's true length.
  const rough = syncPointsOf(steps, featuresFor({ ...attempt, rate: 1 }), sampled(result.pairs));
  const [from_s, to_s] = [at(rough, 0).board_s, at(rough, rough.length - 1).board_s];
  const { map } = fitClock(rough);
  const rate = to_s > from_s ? (map.at(to_s).meter_s - map.at(from_s).meter_s) / (to_s - from_s) : 1;
  const features = featuresFor({ ...attempt, shapeShare: 0, rate });
  const points = syncPointsOf(steps, features, result.pairs);
  return { ...stretchOf(steps, features, result, points), jitter_s: attempt.jitter_s };
}

/** Looks for bursts, and then for dips. The trace is scanned once for each. */
class BurstSearch {
  private readonly filters: LengthFilter[];
  private dips?: BurstScan;
  readonly bursts: BurstScan;

  constructor(
    all: readonly TimedStep[],
    readonly curve: EnergyCurve,
  ) {
    this.filters = filterBank(all, curve.bin_s);
    this.bursts = scanBursts(curve, this.filters, 1);
  }

  find(steps: readonly TimedStep[], scope: SearchScope, attempts: readonly Attempt[]): MatchedStretch | undefined {
    const above = findIn(steps, this.bursts, scope, attempts);
    // The pauses between dips pass for bursts, but fit their windows only loosely.
    if (above && isClose(above)) return above;
    this.dips ??= scanBursts(this.curve, this.filters, -1);
    const below = findIn(steps, this.dips, scope, attempts);
    return below && below.score > FAR_BETTER * (above?.score ?? 0) ? below : above;
  }
}

/** Matches each event as a whole with a burst of power, or with a dip. */
export class BurstFinder {
  private search?: BurstSearch;

  constructor(
    private readonly recording: SurveyedTrace,
    private readonly all: readonly TimedStep[],
  ) {}

  with(tolerance: Tolerance): Finder {
    const { trace, survey } = this.recording;
    return async (steps, { from_s, to_s }) => {
      this.search ??= new BurstSearch(this.all, await readEnergyCurve(trace, survey, binLengthFor(this.all, survey)));
      const { curve } = this.search;
      const scope = { from_s, to_s, survey, ...tolerance };
      const maxJitter_s = tolerance.hostStamped ? maxJitterOf(steps) : 0;
      let found = this.search.find(steps, scope, attemptsFor(steps, tolerance));
      // A narrow tolerance matches a part of a log that scatters, and would misplace the rest.
      const board_s = Math.min(MAX_BOARD_JITTER_S, BOARD_JITTER_SHARE * spacingOf(steps));
      const isPatchy = found && found.points.length < PATCHY * found.covered && steps.length >= MIN_FOR_COARSE_MATCH;
      if (found && isPatchy && board_s > Math.max(2 * scope.jitter_s, curve.bin_s)) {
        const wider = this.search.find(steps, scope, [{ ...tolerance, jitter_s: board_s, shapeShare: ALIKE }]);
        // The narrow match is the surer of its place, so only the scatter is taken over.
        const isAsGood = wider && wider.points.length > found.points.length && FAR_BETTER * wider.score > found.score;
        if (isAsGood) found = { ...found, jitter_s: board_s };
      }
      if (maxJitter_s <= curve.bin_s || (found && found.points.length >= NEARLY_ALL * found.covered)) return found;

      // The lengths may differ by nothing but jitter, and then the usual length makes the better window.
      const steadied = withUsualLengths(steps, maxJitter_s);
      const attempt = { jitter_s: maxJitter_s / Math.SQRT2, wander: tolerance.wander, shapeShare: ALIKE };
      const other = new BurstSearch(steadied, curve).find(steadied, scope, [attempt]);
      if (!other || other.points.length <= (found?.points.length ?? 0)) return found;
      const first = steadied.indexOf(at(other.steps, 0));
      return { ...other, steps: steps.slice(first, first + other.steps.length) };
    };
  }

  /** Whether the bursts that have been found speak against a match. */
  contradicts(stretch: MatchedStretch): boolean {
    return this.search !== undefined && isContradicted(stretch, this.search.bursts);
  }
}

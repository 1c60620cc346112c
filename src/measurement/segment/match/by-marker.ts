import { at } from "../../../core/arrays.js";
import { extent, median, sum } from "../../../core/statistics.js";
import type { SyncPoint } from "../clock/fit.js";
import { estimateStart, likelyTime, type Pulse, pulsesOf, type StartEstimate, widthOf } from "../meter/pulses.js";
import type { Survey, Toggle } from "../meter/survey.js";
import type { TimedStep } from "../replay.js";
import { markerFeatures, type SearchScope, type Tolerance, usablePulses } from "./features.js";
import { match } from "./match.js";
import { type Finder, type MatchedStretch, MIN_FOR_COARSE_MATCH, spacingOf, stretchOf } from "./stretch.js";

/** What else the log's times may be off by: through interrupts on the board, or because a host stamps them. */
const [BOARD_JITTER_S, HOST_JITTER_S] = [30e-6, 400e-6];
/** A call of this many samples gives a point with each of its edges. */
const LONG_CALL = 8;

/** A larger jitter is worth a try where it exceeds the meter's own resolution, and still tells events apart. */
function jittersFor(steps: readonly TimedStep[], period_s: number, known_s: number): number[] {
  const larger = steps.length < MIN_FOR_COARSE_MATCH ? [BOARD_JITTER_S] : [BOARD_JITTER_S, HOST_JITTER_S];
  const maxJitter_s = spacingOf(steps) / 12;
  return [
    known_s,
    ...larger.filter((jitter_s) => jitter_s > Math.max(period_s / 2, 2 * known_s) && jitter_s < maxJitter_s),
  ];
}

function syncPointsOf(pairs: ReadonlyArray<[TimedStep, Pulse]>, period_s: number, jitter_s: number): SyncPoint[] {
  const [[firstStep, firstPulse], [lastStep, lastPulse]] = [at(pairs, 0), at(pairs, pairs.length - 1)];
  const span_s = lastStep.time.start_s - firstStep.time.start_s;
  const rate = span_s > 100 * period_s ? (lastPulse.on.time_s - firstPulse.on.time_s) / span_s : 1;
  const estimate: StartEstimate = { time_s: 0, variance: 0, fits: true };
  return pairs.flatMap(([{ time, event }, pulse]) => {
    const point = (board_s: number, meter_s: number, variance: number): SyncPoint => {
      return { board_s, meter_s, variance: variance + (jitter_s / 2) ** 2, group: "marker", event };
    };
    const edge = (board_s: number, toggle: Toggle): SyncPoint =>
      point(board_s, likelyTime(toggle), toggle.slack_s ** 2 / 12);
    const length_s = rate * (time.end_s - time.start_s);
    if (length_s > LONG_CALL * period_s || jitter_s > period_s)
      return [edge(time.start_s, pulse.on), edge(time.end_s, pulse.off)];
    estimateStart(pulse, length_s, jitter_s / 4, estimate);
    return [point(time.start_s, estimate.time_s, estimate.variance)];
  });
}

/** The polarities under which the pulses are not plainly too wide to be these calls, the likelier first. */
function polaritiesOf(
  steps: readonly TimedStep[],
  toggles: readonly Toggle[],
  { survey, jitter_s }: SearchScope,
): boolean[] {
  const lengths = steps.filter(({ kind }) => kind === "call").map(({ time }) => time.end_s - time.start_s);
  const longest_s = 1.1 * extent(lengths)[1] + 2 * survey.period_s + 4 * Math.max(jitter_s, BOARD_JITTER_S);
  const options = [false, true].flatMap((inverted) => {
    const widths = pulsesOf(toggles, inverted).map(widthOf);
    return median(widths) <= longest_s ? [{ inverted, off_s: Math.abs(sum(widths) - sum(lengths)) }] : [];
  });
  return options.sort((a, b) => a.off_s - b.off_s).map(({ inverted }) => inverted);
}

function attempt(
  steps: readonly TimedStep[],
  channel: string,
  inverted: boolean,
  scope: SearchScope,
): MatchedStretch | undefined {
  const all = usablePulses(pulsesOf(scope.survey.toggles.get(channel) ?? [], inverted), scope);
  const features = markerFeatures(steps, all, scope);
  const result = match(features);
  if (!result) return undefined;
  const pairs = result.pairs.map(({ landmark, detection }): [TimedStep, Pulse] => [
    at(steps, at(features.landmarks, landmark).step),
    at(all, detection),
  ]);
  const pulses = new Map(pairs.map(([{ event }, pulse]) => [event, pulse]));
  const taken = new Set(pulses.values());
  const marker = { channel, inverted, pulses, stray: all.filter((pulse) => !taken.has(pulse)) };
  return { ...stretchOf(steps, features, result, syncPointsOf(pairs, scope.survey.period_s, scope.jitter_s)), marker };
}

function markerFinder(survey: Survey, channel: string, tolerance: Tolerance): Finder {
  return async (steps, { from_s, to_s }) => {
    for (const jitter_s of jittersFor(steps, survey.period_s, tolerance.jitter_s)) {
      const scope = { from_s, to_s, survey, ...tolerance, jitter_s };
      for (const inverted of polaritiesOf(steps, survey.toggles.get(channel) ?? [], scope)) {
        const stretch = attempt(steps, channel, inverted, scope);
        // At so wide a tolerance, any two runs with one dwell time are alike.
        if (stretch && (stretch.unique || jitter_s !== HOST_JITTER_S)) return stretch;
      }
    }
    return undefined;
  };
}

/** One for each surveyed channel. */
export function markerFinders(survey: Survey, tolerance: Tolerance): Finder[] {
  return [...survey.toggles.keys()].map((channel) => markerFinder(survey, channel, tolerance));
}

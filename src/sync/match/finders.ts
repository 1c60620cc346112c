import { at } from "../../core/arrays.js";
import { median, sum } from "../../core/statistics.js";
import type { TimeSpan } from "../../trace/types.js";
import type { Fix } from "../clock/fit.js";
import { type Change, findChanges } from "../meter/changes.js";
import { estimateStart, likelyTime, type Pulse, pulsesOf, type StartEstimate, widthOf } from "../meter/pulses.js";
import type { Survey, Toggle } from "../meter/survey.js";
import type { Recording } from "../placement.js";
import type { TimedStep } from "../replay.js";
import { changeEvidence, type Evidence, markerEvidence, usablePulses } from "./evidence.js";
import { type Match, match } from "./match.js";

export interface Marker {
  channel: string;
  inverted: boolean;
  /** The pulse of each event that has one, by the event's number. */
  pulses: Map<number, Pulse>;
  /** The pulses that belong to no call. */
  stray: Pulse[];
}

/** A stretch of the log that was found in the trace. */
export interface Found {
  steps: TimedStep[];
  fixes: Fix[];
  /** Missing if it was found by the changes of the power. */
  marker?: Marker;
}

export type Finding = Found | "ambiguous" | "none";
export type Finder = (steps: readonly TimedStep[], span: TimeSpan) => Promise<Finding>;

/** How far a logged time may be off: with a fast timer, with a 32 kHz one, and with one that counts milliseconds. */
const JITTERS_S = [2e-6, 30e-6, 400e-6];
/** A call of this many samples gives a fix with each of its edges. */
const LONG_CALL = 8;
const BIN_GROWTH = 4;
const LEAST_BINS_PER_EVENT = 8;
const MOST_BINS_PER_EVENT = 8000;
const MOST_CHANGES_PER_EVENT = 30;
const MOST_CHANGES_BESIDES = 500_000;

function spacingOf(steps: readonly TimedStep[]): number {
  const spacings = steps.slice(1).map(({ time }, index) => time.start_s - at(steps, index).time.start_s);
  return spacings.length > 0 ? median(spacings) : Number.POSITIVE_INFINITY;
}

/** A larger jitter is worth a try where it exceeds the meter's own blur, and still tells events apart. */
function jittersFor(steps: readonly TimedStep[], resolution_s: number): number[] {
  const spacing_s = spacingOf(steps);
  return JITTERS_S.filter(
    (jitter_s, index) => index === 0 || (jitter_s > resolution_s / 2 && jitter_s < spacing_s / 12),
  );
}

/** The first thing found. Once the log is known to fit in several places, a vaguer look at the same data is no help. */
async function firstFound(attempts: ReadonlyArray<() => Finding | Promise<Finding>>): Promise<Finding> {
  for (const attempt of attempts) {
    const finding = await attempt();
    if (finding !== "none") return finding;
  }
  return "none";
}

/** Harness events before the first landmark and after the last go with it. */
function heldSteps(steps: readonly TimedStep[], { landmarks }: Evidence, { first, last }: Match): TimedStep[] {
  const from = first === 0 ? 0 : at(landmarks, first).step;
  return steps.slice(from, last === landmarks.length - 1 ? steps.length : at(landmarks, last).step + 1);
}

function markerFixes(pairs: ReadonlyArray<[TimedStep, Pulse]>, period_s: number, jitter_s: number): Fix[] {
  const [[firstStep, firstPulse], [lastStep, lastPulse]] = [at(pairs, 0), at(pairs, pairs.length - 1)];
  const span_s = lastStep.time.start_s - firstStep.time.start_s;
  const rate = span_s > 100 * period_s ? (lastPulse.on.time_s - firstPulse.on.time_s) / span_s : 1;
  const estimate: StartEstimate = { time_s: 0, variance: 0, fits: true };
  return pairs.flatMap(([{ time, event }, pulse]) => {
    const fix = (board_s: number, meter_s: number, variance: number): Fix => {
      return { board_s, meter_s, variance: variance + (jitter_s / 2) ** 2, family: "marker", event };
    };
    const edge = (board_s: number, toggle: Toggle): Fix => fix(board_s, likelyTime(toggle), toggle.slack_s ** 2 / 12);
    const length_s = rate * (time.end_s - time.start_s);
    if (length_s > LONG_CALL * period_s) return [edge(time.start_s, pulse.on), edge(time.end_s, pulse.off)];
    estimateStart(pulse, length_s, jitter_s / 4, estimate);
    return [fix(time.start_s, estimate.time_s, estimate.variance)];
  });
}

/** The polarities under which the pulses are not plainly too wide to be these calls, the likelier first. */
function polaritiesOf(steps: readonly TimedStep[], toggles: readonly Toggle[], period_s: number): boolean[] {
  const lengths = steps.filter(({ kind }) => kind === "call").map(({ time }) => time.end_s - time.start_s);
  const longest_s = 1.1 * lengths.reduce((a, b) => Math.max(a, b), 0) + 2 * period_s + 2 * Math.max(...JITTERS_S);
  const options = [false, true].flatMap((inverted) => {
    const widths = pulsesOf(toggles, inverted).map(widthOf);
    return median(widths) <= longest_s ? [{ inverted, off_s: Math.abs(sum(widths) - sum(lengths)) }] : [];
  });
  return options.sort((a, b) => a.off_s - b.off_s).map(({ inverted }) => inverted);
}

export function markerFinder(survey: Survey, channel: string): Finder {
  const toggles = survey.toggles.get(channel) ?? [];
  const attempt = (steps: readonly TimedStep[], span: TimeSpan, inverted: boolean, jitter_s: number): Finding => {
    const scope = { ...span, survey, jitter_s };
    const all = usablePulses(pulsesOf(toggles, inverted), scope);
    const evidence = markerEvidence(steps, all, scope);
    const verdict = match(evidence);
    if (typeof verdict === "string") return verdict;
    const pairs = verdict.pairs.map(({ landmark, sighting }): [TimedStep, Pulse] => [
      at(steps, at(evidence.landmarks, landmark).step),
      at(all, sighting),
    ]);
    const pulses = new Map(pairs.map(([{ event }, pulse]) => [event, pulse]));
    const taken = new Set(pulses.values());
    return {
      steps: heldSteps(steps, evidence, verdict),
      fixes: markerFixes(pairs, survey.period_s, jitter_s),
      marker: { channel, inverted, pulses, stray: all.filter((pulse) => !taken.has(pulse)) },
    };
  };
  return (steps, span) =>
    firstFound(
      jittersFor(steps, survey.period_s).flatMap((jitter_s) =>
        polaritiesOf(steps, toggles, survey.period_s).map((inverted) => () => attempt(steps, span, inverted, jitter_s)),
      ),
    );
}

function changeFixes(steps: readonly TimedStep[], evidence: Evidence, { pairs }: Match): Fix[] {
  const estimate: StartEstimate = { time_s: 0, variance: 0, fits: true };
  return pairs.map(({ landmark, sighting }) => {
    const { board_s, step, family } = at(evidence.landmarks, landmark);
    evidence.estimate(landmark, sighting, estimate);
    const { time_s, variance } = estimate;
    return { board_s, meter_s: time_s, variance, family: String(family), event: at(steps, step).event };
  });
}

/** Tries ever wider bins, which lift weak and slow changes out of the noise. */
export function powerFinder({ trace, survey }: Recording, all: readonly TimedStep[]): Finder {
  const { period_s } = survey;
  const samplesPerEvent = Math.min(spacingOf(all), survey.to_s - survey.from_s) / period_s;
  const widths = [Math.ceil(samplesPerEvent / MOST_BINS_PER_EVENT) || 1];
  for (let width = at(widths, 0) * BIN_GROWTH; width * LEAST_BINS_PER_EVENT <= samplesPerEvent; width *= BIN_GROWTH) {
    widths.push(width);
  }
  const known = new Map<number, Change[]>();
  const attempt = async (
    steps: readonly TimedStep[],
    span: TimeSpan,
    width: number,
    jitter_s: number,
  ): Promise<Finding> => {
    const most = MOST_CHANGES_PER_EVENT * all.length + MOST_CHANGES_BESIDES;
    const changes = known.get(width) ?? (await findChanges(trace, period_s, width, most));
    known.set(width, changes);
    const evidence = changeEvidence(steps, changes, width * period_s, { ...span, survey, jitter_s });
    const verdict = match(evidence);
    if (typeof verdict === "string") return verdict;
    return { steps: heldSteps(steps, evidence, verdict), fixes: changeFixes(steps, evidence, verdict) };
  };
  // Wide bins also make up for a log whose times are rough.
  return (steps, span) => firstFound(widths.map((width) => () => attempt(steps, span, width, at(JITTERS_S, 0))));
}

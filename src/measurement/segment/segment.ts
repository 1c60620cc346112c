import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { extent, sum } from "../../core/statistics.js";
import { didYouMean } from "../../core/suggest.js";
import type { LogicCapture } from "../trace/logic/capture.js";
import { compareSpikeFilter, type NamedTimeSpan } from "../trace/range-switches.js";
import type { Trace } from "../trace/types.js";
import { NEGATIVE_TOTAL } from "../trace/warnings.js";
import { type Aligned, align } from "./align.js";
import { alignFromAnalyser, retimeByAnalyser, surveyOfCapture } from "./analyser.js";
import { afterOverlongStays, type ChannelPulses, channelPulses, timeByOrder, timeOfPulse } from "./by-order.js";
import { type CutInput, cut } from "./cut/cut.js";
import { warnOfMeterLimits } from "./cut/meter-limits.js";
import { warnOfDropped } from "./dropped.js";
import { placeLostCalls, withPlacedTimes } from "./lost-times.js";
import { likelyTime } from "./meter/pulses.js";
import { type Survey, surveyTrace, type Toggle } from "./meter/survey.js";
import { alignEachAlone, alignToPulses } from "./on-meter-clock.js";
import { withPhases } from "./phases/phases.js";
import { type Lag, MIN_DECAYS, type SurveyedTrace } from "./placement.js";
import { isTimed, plainCall, type ReplayedEvent, replay, warnOfDamagedLog } from "./replay.js";
import type { TimingsInput } from "./timings.js";
import type { Segment, Segmentation } from "./types.js";

export interface PulsesInput {
  trace: Trace;
  /** The digital channel that is active during calls, high or low. Without it, one that fits the log is looked for. */
  marker?: string;
  /** A logic analyser's capture, with a clock of its own, that holds the marker in place of the trace. */
  analyser?: LogicCapture;
  /** The trace's time at the analyser's zero. Without it, the current shows where the capture lies. */
  analyserOffset_s?: number;
  /** Also cut each state and call into its phases. */
  substates?: boolean;
}

/** If no event has a time, the calls take the marker's pulses in turn. */
export interface SegmentInput extends PulsesInput, TimingsInput {
  /** The events are on the meter's clock already, each to a millisecond or two, or with `marker` to a sample. */
  onMeterClock?: boolean;
}

const MAX_TOGGLES_PER_EVENT = 8;
const MAX_TOGGLES_BESIDES = 100_000;
const MAX_LISTED_TOGGLES = 1_000_000;

/** The channels that may carry the marker. */
function markerChannels({ trace, marker, analyser }: PulsesInput): string[] {
  const channels = analyser ? [...analyser.channels.keys()] : trace.channels;
  if (marker === undefined || channels.includes(marker)) return marker === undefined ? channels : [marker];
  throw new WattomataError(`there is no digital channel "${marker}"`, {
    place: { file: (analyser ?? trace).source },
    nextStep: channels.length > 0 ? didYouMean(marker, channels) : "It has none. Leave out the marker.",
  });
}

/** The recording, and the survey that holds the marker: the trace's own, or the analyser's. */
async function surveyed(
  input: PulsesInput,
  maxToggles: number,
  expected_s: number,
  observer: Observer,
): Promise<[SurveyedTrace, Survey]> {
  const { trace, analyser } = input;
  const channels = markerChannels(input);
  const survey = await surveyTrace(trace, { channels: analyser ? [] : channels, maxToggles, expected_s }, observer);
  return [{ trace, survey }, analyser ? surveyOfCapture(analyser, channels) : survey];
}

/** Each call, for as long as the meter sees it. */
function* callSpans(segments: readonly Segment[], { delay_s, decay_s }: Lag): Generator<NamedTimeSpan> {
  for (const { kind, name, start_s, duration_s } of segments) {
    const to_s = start_s + duration_s + delay_s + MIN_DECAYS * decay_s;
    if (kind === "transition") yield { name, from_s: start_s, to_s };
  }
}

async function finish(job: CutInput, { substates }: PulsesInput, observer: Observer): Promise<Segmentation> {
  const { recording, aligned } = job;
  const { steps, segments, ...rest } = await cut(job, observer);
  warnOfDamagedLog(steps, observer);
  warnOfDropped(rest.dropped, observer);
  warnOfMeterLimits(recording, segments, observer);
  if (sum(segments.map(({ energy_J = 0 }) => energy_J)) < 0) observer.warn(NEGATIVE_TOTAL);
  const rangeSwitches = await compareSpikeFilter(recording.trace, callSpans(segments, aligned.lag), observer);
  return {
    ...rest,
    ...(rangeSwitches.length > 0 && { rangeSwitches }),
    segments: substates ? await withPhases(recording, segments, aligned.lag, observer) : segments,
  };
}

/** For events that took their times from the marker's pulses, in the trace or on an analyser. */
function alignByMarkerAlone(
  { analyser, analyserOffset_s }: PulsesInput,
  recording: SurveyedTrace,
  steps: readonly ReplayedEvent[],
  { channel, inverted }: Omit<ChannelPulses, "pulses">,
  observer: Observer,
): Promise<Aligned> {
  if (!analyser) return alignToPulses(recording, steps.filter(isTimed), { channel, inverted });
  return alignFromAnalyser(recording, steps, { marker: channel, inverted }, analyserOffset_s, observer);
}

async function segmentByOrder(
  input: SegmentInput,
  untimed: readonly ReplayedEvent[],
  observer: Observer,
): Promise<Segmentation> {
  const [recording, markers] = await surveyed(
    input,
    MAX_TOGGLES_PER_EVENT * untimed.length + MAX_TOGGLES_BESIDES,
    0,
    observer,
  );
  const { steps, ...marker } = timeByOrder(untimed, markers, (input.analyser ?? input.trace).source);
  const aligned = await alignByMarkerAlone(input, recording, steps, marker, observer);
  return finish({ recording, aligned, steps, unreliableBefore: afterOverlongStays(steps) }, input, observer);
}

/** Aligns the board's log with the trace, and cuts the trace into calls and states. */
export async function segmentTrace(input: SegmentInput, observer: Observer = silent): Promise<Segmentation> {
  const { marker, analyser, cycleRate_Hz } = input;
  const steps = replay(input);
  const timed = steps.filter(isTimed);
  if (!timed.some(({ kind }) => kind === "call")) return segmentByOrder(input, steps, observer);
  const [first_s, last_s] = extent(timed.map(({ time }) => time.start_s));
  const maxToggles = MAX_TOGGLES_PER_EVENT * steps.length + MAX_TOGGLES_BESIDES;
  const [recording, markers] = await surveyed(input, maxToggles, last_s - first_s, observer);
  const alignLog = async (): Promise<Aligned> => {
    if (input.onMeterClock)
      return marker === undefined
        ? alignEachAlone(recording, timed)
        : alignToPulses(recording, timed, { channel: marker, inverted: false });
    if (!analyser) {
      // The pieces hold every matched edge, which is much memory that the cut has no use for.
      const { pieces: _, ...placed } = await align(recording, timed, { marker }, observer);
      return placed;
    }
    const retimed = await retimeByAnalyser(steps, markers, analyser.source);
    return alignFromAnalyser(recording, retimed.steps, retimed.alignment, input.analyserOffset_s, observer);
  };
  const aligned = placeLostCalls(await alignLog(), steps, recording.survey.period_s);
  const replayWith: CutInput["replayWith"] = (unlogged) => withPlacedTimes(replay(input, unlogged), aligned);
  return finish(
    { recording, aligned, steps: withPlacedTimes(steps, aligned), replayWith, cycleRate_Hz },
    input,
    observer,
  );
}

/** With no log and no automaton: each pulse of the marker as a call `pulse`, and the time after it as a state `idle`. */
export async function segmentPulses(
  input: PulsesInput & { marker: string },
  observer: Observer = silent,
): Promise<Segmentation> {
  const [recording, markers] = await surveyed(input, MAX_LISTED_TOGGLES, 0, observer);
  const [marker] = channelPulses(markers);
  if (!marker || marker.pulses.length === 0) {
    throw new WattomataError(
      `${input.marker} has ${marker ? "no whole pulse" : "more than the limit of 500,000 pulses"}`,
      {
        place: { file: (input.analyser ?? input.trace).source },
        nextStep: "Check the marker's channel; trace info counts the edges of each.",
      },
    );
  }
  const steps = marker.pulses.map((pulse, index) => plainCall(index + 1, "pulse", timeOfPulse(pulse)));
  const aligned = await alignByMarkerAlone(input, recording, steps, marker, observer);
  // The marker may go active once more before the recording ends.
  const { end_s } = at(steps, steps.length - 1).time;
  const lastToggle_s = likelyTime(markers.toggles.get(marker.channel)?.at(-1) as Toggle);
  const lastStay_s = (lastToggle_s > end_s ? lastToggle_s : markers.to_s) - end_s;
  return finish({ recording, aligned, steps, asSeen: true, lastStay_s }, input, observer);
}

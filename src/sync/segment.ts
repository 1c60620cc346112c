import { at } from "../core/arrays.js";
import { WattomataError } from "../core/errors.js";
import { type Observer, silent } from "../core/observer.js";
import { didYouMean } from "../core/suggest.js";
import type { Trace } from "../trace/types.js";
import { align } from "./align.js";
import { cut } from "./cut/cut.js";
import { warnOfDropped } from "./dropped.js";
import { surveyTrace } from "./meter/survey.js";
import { replay, type Step, type TimedStep, warnOfDamagedLog } from "./replay.js";
import type { TimingsInput } from "./timings.js";
import type { Segmentation } from "./types.js";

export interface SegmentInput extends TimingsInput {
  trace: Trace;
  /** The digital channel that is active during calls, high or low. Without it, one that fits the log is looked for. */
  marker?: string;
}

const MOST_TOGGLES_PER_EVENT = 8;
const MOST_TOGGLES_BESIDES = 100_000;

function checkChannel(marker: string | undefined, channels: readonly string[], file: string): void {
  if (marker === undefined || channels.includes(marker)) return;
  throw new WattomataError(`there is no digital channel "${marker}"`, {
    place: { file },
    nextStep: channels.length > 0 ? didYouMean(marker, channels) : "It has none. Leave out the marker.",
  });
}

function isTimed(step: Step): step is TimedStep {
  return step.time !== undefined;
}

/** Aligns the board's log with the trace, and cuts the trace into calls and states. */
export async function segmentTrace(input: SegmentInput, observer: Observer = silent): Promise<Segmentation> {
  const { trace, marker, cycleRate_Hz } = input;
  checkChannel(marker, trace.channels, trace.source);
  const replayed = replay(input);
  const timed = replayed.filter(isTimed);
  const survey = await surveyTrace(
    trace,
    {
      channels: marker === undefined ? trace.channels : [marker],
      mostToggles: MOST_TOGGLES_PER_EVENT * replayed.length + MOST_TOGGLES_BESIDES,
      expected_s: at(timed, timed.length - 1).time.end_s - at(timed, 0).time.start_s,
    },
    observer,
  );
  const recording = { trace, survey };
  const aligned = await align(recording, timed, marker, observer);
  const replayWith = (unlogged: ReadonlySet<number>): Step[] => replay(input, unlogged);
  const { steps, ...result } = await cut({ recording, aligned, steps: replayed, replayWith, cycleRate_Hz }, observer);
  warnOfDamagedLog(steps, observer);
  warnOfDropped(result.dropped, observer);
  return result;
}

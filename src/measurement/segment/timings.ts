import { type Observer, silent } from "../../core/observer.js";
import { warnOfDropped } from "./dropped.js";
import { timeBetween } from "./epochs.js";
import { type Log, replay, warnOfDamagedLog } from "./replay.js";
import { callRow, droppedRow, stateRow, timeoutOf } from "./rows.js";
import type { Segmentation } from "./types.js";

export interface TimingsInput extends Log {
  /** The rate of the board's timer, where it counts processor cycles. */
  cycleRate_Hz?: number;
}

/** The segments of a run without a meter: durations on the board's clock, and no energies. */
export function segmentTimings(input: TimingsInput, observer: Observer = silent): Segmentation {
  const steps = replay(input);
  warnOfDamagedLog(steps, observer);
  const result: Segmentation = { segments: [], dropped: [] };
  for (const [index, step] of steps.entries()) {
    if (step.kind !== "call") continue;
    if (!step.time || step.uncertain) {
      result.dropped.push(droppedRow("transition", step, step.time ? "rowsMissing" : "timeLost"));
      continue;
    }
    const { start_s, end_s } = step.time;
    const call = callRow(step, { start_s, duration_s: end_s - start_s });
    const timeout_s = timeoutOf(steps, index);
    if (timeout_s !== undefined) call.timeout_s = timeout_s;
    if (input.cycleRate_Hz) call.cycles = Math.round(call.duration_s * input.cycleRate_Hz);
    result.segments.push(call);
    const next = steps[index + 1];
    const stay_s = next?.afterMissingRows ? undefined : timeBetween(step.time, next?.time);
    if (stay_s !== undefined && stay_s > 0)
      result.segments.push(stateRow(step, { start_s: end_s, duration_s: stay_s }));
  }
  warnOfDropped(result.dropped, observer);
  return result;
}

import type { Trace } from "../trace/types.js";
import type { ClockMap } from "./clock/map.js";
import type { Survey } from "./meter/survey.js";
import type { TimedStep } from "./replay.js";

export interface Recording {
  trace: Trace;
  survey: Survey;
}

/** An event on the meter's clock. */
export interface Placed {
  step: TimedStep;
  start_s: number;
  end_s: number;
  /** The standard deviation of those times. */
  spread_s: number;
}

/** How the meter sees a step in the power: it is `delay_s` late on average, and closes in with `decay_s`. */
export interface Lag {
  delay_s: number;
  decay_s: number;
}

/** `late_s` is how much later than the truth the map's anchors were seen. */
export function place(steps: readonly TimedStep[], map: ClockMap, late_s = 0): Placed[] {
  return steps.map((step) => {
    const [start, end] = [map.at(step.time.start_s), map.at(step.time.end_s)];
    return {
      step,
      start_s: start.meter_s - late_s,
      end_s: Math.max(start.meter_s, end.meter_s) - late_s,
      spread_s: Math.sqrt(Math.max(start.variance, end.variance)),
    };
  });
}

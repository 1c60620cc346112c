import type { Trace } from "../trace/types.js";
import type { Survey } from "./meter/survey.js";
import type { TimedStep } from "./replay.js";

export interface SurveyedTrace {
  trace: Trace;
  survey: Survey;
}

/** An event on the meter's clock. */
export interface PlacedCall {
  step: TimedStep;
  start_s: number;
  end_s: number;
  /** The standard deviation of those times. */
  deviation_s: number;
}

export function shifted(event: PlacedCall, by_s: number): PlacedCall {
  return { ...event, start_s: event.start_s + by_s, end_s: event.end_s + by_s };
}

/** How the meter sees a step in the power: it is `delay_s` late on average, and closes in with `decay_s`. */
export interface Lag {
  delay_s: number;
  decay_s: number;
  /** How far the delay may be off, at about 95 %. */
  uncertainty_s: number;
  /** The share of the edges that show this delay. */
  agreement: number;
  /** The longest decay that the trace's steepest falls allow. */
  maxDecay_s?: number;
}

/** In a stay of fewer decay times than this, the meter never comes near the state's power. */
export const MIN_DECAYS = 4;

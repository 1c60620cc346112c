import type { Configuration } from "../../core/values.js";
import type { RangeSwitchEffect } from "../trace/range-switches.js";

/** One stay in a state, or one call, with what it cost. */
export interface Segment {
  kind: "state" | "transition";
  name: string;
  /** The call's row in the events file, from 1. For a state, the call that entered it. */
  event: number;
  /** On the meter's clock. */
  start_s: number;
  duration_s: number;
  /** Missing, like `power_W`, if there was no meter. */
  energy_J?: number;
  /** For a state, its settled power. */
  power_W?: number;
  /** The state in which the call was made. */
  sourceState?: string;
  /** Normalised, once the call has taken effect. */
  parameters: Configuration;
  /** A call's normalised arguments by name, in the call's order. Empty for a state. */
  arguments: Configuration;
  /** A call's energy above what the state before it, or after it, would have used in that time. */
  energyAboveBefore_J?: number;
  energyAboveAfter_J?: number;
  /**
   * On a call and on the state after it: what that state draws beyond its settled power at first. It is part of the
   * state's `energy_J`, and models charge it to the call.
   */
  settling_J?: number;
  /** For an interrupt: how long the device had been in the source state. */
  timeout_s?: number;
  /** The call's duration in cycles of the board's clock, where that is known. */
  cycles?: number;
  /** Set on the rows that cut a state or call into phases, from 1. Those come besides the row for the whole. */
  phase?: number;
}

/** A segment that was left out because it cannot be trusted. */
export interface DroppedSegment {
  kind: Segment["kind"];
  name: string;
  event: number;
  reason: string;
  /** On the meter's clock, where it is known. */
  start_s?: number;
  duration_s?: number;
}

/** How the board's clock was mapped onto the meter's, and how well. */
export interface Alignment {
  anchor: "marker" | "pulses" | "log";
  /** The marker's channel, and whether it is low during calls. */
  marker?: string;
  inverted?: boolean;
  /** How much faster the board's clock runs than the meter's: 0.01 is 1 %. */
  rateError: number;
  /** The typical distance between where a call was seen and where the map puts it. */
  residual_s: number;
  /** The share of the calls that the map rests on. */
  shareUsed: number;
  /** How late the meter sees a change, on average. For a supply with a capacitor, it is the time constant. */
  lag_s: number;
  /** The residual over the meter's time, thinned out to at most 2,000 points. */
  residuals: Array<[time_s: number, residual_s: number]>;
}

export interface Segmentation {
  segments: Segment[];
  dropped: DroppedSegment[];
  /** Missing if there was no meter. */
  alignment?: Alignment;
  /** The calls whose charge depends on whether a PPK2's range switches are filtered, with both figures. */
  rangeSwitches?: RangeSwitchEffect[];
}

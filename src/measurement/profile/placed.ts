import type { Activity, ProfileState, Region, StateSpan } from "./types.js";

export interface PlacedEvent extends Region {
  source: Activity["source"];
  /** A sharper time than the start, for the period. */
  onset_s?: number;
  /** The detector's estimate of its own charge. */
  excess_C?: number;
  /** Its own charge is gathered from and to these times, where they are set. */
  marginStart_s?: number;
  marginEnd_s?: number;
}

/** Where the events and the states of a recording lie. */
export interface Placed {
  /** By their starts, and the longer first. */
  events: PlacedEvent[];
  /** They cover the recording, in order. */
  spans: StateSpan[];
  /** `level_A` is the detector's estimate, for a state that is never free of events. */
  states: Map<string, Pick<ProfileState, "kind" | "refresh_pulses"> & { level_A: number }>;
  /** The meter's resolution where it shows, and else 0. */
  step_A: number;
}

export const byStart = (a: Region, b: Region): number => a.start_s - b.start_s || b.end_s - a.end_s;

import type { Call } from "../automaton/types.js";

/** An interval on the board's clock. */
export interface BoardTime {
  start_s: number;
  end_s: number;
}

/** A driver call or an interrupt. */
export interface CallEvent extends Call {
  kind: "call";
  /** Missing if the call was made but its log line was lost. */
  time?: BoardTime;
  returned?: number;
  /** What the call's `return_value` expressions held after it, by parameter. */
  outputs?: ReadonlyMap<string, number>;
}

/**
 * `pulse` is a deliberate load for synchronisation, `busy` is time to leave out, and `reset` returns the automaton to
 * its initial state.
 */
export interface HarnessEvent {
  kind: "pulse" | "busy" | "reset";
  /** Missing if its log line was lost. */
  time?: BoardTime;
}

/** One row of an events file. Its number is its index plus 1. */
export type BoardEvent = CallEvent | HarnessEvent;

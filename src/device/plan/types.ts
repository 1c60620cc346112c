import type { Call } from "../automaton/types.js";

export interface PlannedCall extends Call {
  /** How long to stay in the next state, in place of its dwell time. */
  dwell_s?: number;
}

/** The calls of one walk from the initial state. */
export type Run = PlannedCall[];

/** What to measure. The peripheral is reset before each run. Repetitions are already written out. */
export interface Plan {
  runs: Run[];
}

export const STRATEGIES = ["cover", "exhaustive", "full", "screen", "random", "sweep"] as const;
export type Strategy = (typeof STRATEGIES)[number];

export interface PlanOptions {
  /** Default: `cover`. */
  strategy?: Strategy;
  /** How often everything is measured, each time in another order. Default: 3. */
  repeat?: number;
  /** Default: 1. */
  seed?: number;
  /** `exhaustive`: runs have `depth` + 1 calls. Default: 3. */
  depth?: number;
  /** `exhaustive`: keep the runs that start with one of these sequences of names; `$` ends the run. */
  traceFilter?: string[][];
  /** Keep only the first and last value of each numeric argument that is not zipped. */
  shrink?: boolean;
  /** `full` and `screen`: the calls to study. Default: all. */
  calls?: string[];
  /** `random`: the number of calls in one repetition. Default: 200. */
  length?: number;
  /** A larger plan is refused. Default: 1,000,000. */
  maxCalls?: number;
}

import type { Automaton } from "../automaton/types.js";
import type { Value } from "../core/values.js";

/** One value a parameter, in the order of the parameters' names; undefined where one is unset. */
export type Row = ReadonlyArray<Value | undefined>;

/** The parameter that holds a call's source state. */
export const SOURCE_STATE = "source_state";

/** The attributes that come from segments, in SI units. */
export const POWER = "power_W";
export const DURATION = "duration_s";
export const ENERGY = "energy_J";
export const TIMEOUT = "timeout_s";

/** The observations of one attribute, in the order measured. A configuration may occur many times. */
export interface Samples {
  /** Sorted as dfatool sorts them, by code point. */
  parameters: readonly string[];
  rows: readonly Row[];
  values: readonly number[];
}

export interface Attribute extends Samples {
  /** As the input names it: `energy_J`, `latency_us`. */
  name: string;
  /** The unit that `values` are in, where it is known: `J`, `µs`. */
  unit?: string;
}

/** What is observed: a state, a call, a name in a log, a table. */
export interface Subject {
  name: string;
  kind?: "state" | "transition";
  attributes: Attribute[];
}

export interface Dataset {
  subjects: Subject[];
  /** The files that it was read from. */
  sources: string[];
  parameterUnits: ReadonlyMap<string, string>;
  automaton?: Automaton;
  simulated: boolean;
}

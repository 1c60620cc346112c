import type { Place } from "../../core/errors.js";
import type { KnownWarning, Warning } from "../../core/observer.js";
import type { Configuration, Value } from "../../core/values.js";
import type { Automaton } from "../../device/automaton/types.js";
import type { ProductLine } from "./product-line/types.js";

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
  /** How much each row counts in a mean, above 0. For a state's power it is the time spent there, in seconds. */
  weights?: readonly number[];
}

export interface Attribute extends Samples {
  /** As the input names it: `energy_J`, `latency_us`. */
  name: string;
  /** The unit that `values` are in, where it is known: `J`, `µs`. */
  unit?: string;
  /** From a Kconfig project's `nfpkeys`. */
  description?: string;
  minimize?: boolean;
}

/** What is observed: a state, a call, a name in a log, a table. */
export interface Subject {
  name: string;
  kind?: "state" | "transition";
  attributes: Attribute[];
}

/** A call within a logged run. */
export interface LoggedCall {
  /** The subject that models its cost. */
  name: string;
  /** The call with its place in the program: `write @ node.c:21`. */
  site: string;
  arguments: Configuration;
  measured: ReadonlyMap<string, number>;
  /** What else is known of it, until that has become an argument or been found not to matter. */
  context?: Configuration;
}

/** One run of a program, from a log's `[>>]` to its `[<<]`. */
export interface LoggedRun {
  name: string;
  parameters: Configuration;
  calls: readonly LoggedCall[];
  place: Place;
}

export interface Dataset {
  subjects: Subject[];
  runs?: LoggedRun[];
  /** The files that it was read from. */
  sources: string[];
  parameterUnits: ReadonlyMap<string, string>;
  automaton?: Automaton;
  /** Set where each row is the build of a Kconfig configuration, even if the Kconfig file's rules are not known. */
  builds?: true;
  productLine?: ProductLine;
  /** The supply voltage that it was measured at, where the inputs tell it and agree. */
  supply_V?: number;
  simulated: boolean;
  /** The measurement folders among the sources. */
  measurements?: string[];
  /** The options that it was read with, and what reading it warned of. */
  options?: DataOptions;
  warnings?: Warning[];
}

/** What to take from the inputs. Each is spelled as its flag takes it, and they apply in this order. */
export interface DataOptions {
  /** The column of a table that names each row's subject. */
  groupBy?: string;
  /** Keep only these states, calls or names. A run brings its calls. */
  name?: string[];
  /** Conditions such as `rate>=250` and `mode in dma,irq`, all of which must hold. */
  filter?: string[];
  /** New attributes, such as `per_byte_uJ=energy_uJ/bytes`. */
  derive?: string[];
  /** Sums of attributes: `NAME` for all of them, or `NAME=a,b`. */
  total?: string[];
  /** The attributes to keep; in a table, the columns that were measured. */
  observe?: string[];
  /** The parameters to keep. */
  parameter?: string[];
  /** The parameters to leave out. */
  ignore?: string[];
  /** Units that names do not tell, as `NAME=UNIT`. */
  column?: string[];
  /** Parameters whose values are only names, even if they look like numbers. */
  categorical?: string[];
}

export type WarnOfDataset = (warning: KnownWarning) => void;

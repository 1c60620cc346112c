import type { Warning } from "../core/observer.js";
import type { Value } from "../core/values.js";
import type { Automaton } from "../device/automaton/types.js";
import type { RunModel } from "./behaviour/types.js";
import type { ProductLine } from "./dataset/product-line/types.js";
import type { Samples } from "./dataset/types.js";
import type { Fitted } from "./fitted.js";
import type { ModelNode } from "./nodes.js";

/** dfatool's measures of error. `mape` and `smape` are in percent. One that has no value, such as 0 / 0, is NaN. */
export const METRICS = ["mae", "mape", "smape", "rmsd", "msd", "ssr", "rsq", "p50", "p90", "p95", "p99"] as const;
export type Metric = (typeof METRICS)[number];
export type Metrics = Record<Metric, number> & { count: number };

export interface Errors {
  /** Of the best predictor: the second one where there is one, and else the formula tree. */
  model: Metrics;
  /** Of the formula tree alone, where there is a second predictor. */
  formula?: Metrics;
  /** Of one value for all configurations. */
  static: Metrics;
}

export const GRADES = ["good", "fair", "poor", "constant", "unchecked"] as const;

export interface Verdict {
  grade: (typeof GRADES)[number];
  /** One plain sentence that says why. */
  text: string;
}

export interface Importance {
  parameter: string;
  /** Its part of what the model explains. The shares add up to 1. */
  share: number;
}

export interface Quality {
  configurations: number;
  /** The error of each configuration's own median. It is missing if too few configurations were repeated. */
  noiseFloor?: Metrics;
  /** On the observations that the model was fitted to. */
  training: Errors;
  /** On observations that were held out, by a method such as `kfold:10`. `coverage` is the share inside the intervals. */
  validation?: Errors & { method: string; byConfiguration: boolean; coverage?: number };
  /** The parameters that matter, the most important first. */
  importance: Importance[];
  verdict: Verdict;
}

/** The parameters that the data options had read in another way. `predictAttribute` reads them so too. */
export interface ParameterInterpretation {
  categorical: string[];
  unsetAsZero: string[];
}

/** The model of one quantity: a state's power, a call's energy, a table's column. */
export interface AttributeModel {
  name: string;
  /** The unit of its predictions, where it is known. Those of states and calls are SI. */
  unit?: string;
  /** From a Kconfig project's `nfpkeys`. */
  description?: string;
  minimize?: boolean;
  /** The formula tree. It reads parameters by name, and holds no `function_arg`. */
  node: ModelNode;
  /** Of a call's energy: the tree of its duration, so that it can print as power times time. It is not stored. */
  durationNode?: ModelNode;
  /** What the user's function calls its coefficients. */
  coefficientNames?: string[];
  /** Each parameter's measured values, ascending, and thinned out past 1,000 numbers. Empty where they are not known. */
  domain: ReadonlyMap<string, readonly Value[]>;
  /** The parameters that were unset in some observations. */
  sometimesUnset?: string[];
  reading?: ParameterInterpretation;
  /** The error that a node of dfatool's energy model states for itself, in `unit`. */
  reportedError?: { rmsd: number; count: number };
  /** `node` with its intervals, outliers and second predictor. This and the rest are missing in a model from elsewhere. */
  fitted?: Fitted;
  /** The observations, in the order measured. */
  samples?: Samples;
  quality?: Quality;
}

/** A state, a call, a name in a log, or a table. A call's models see `callConfiguration`. */
export interface SubjectModel {
  name: string;
  kind?: "state" | "transition";
  attributes: AttributeModel[];
}

export interface Provenance {
  /** What made the model. */
  origin: "wattomata" | "dfatool" | "data-sheet";
  wattomataVersion?: string;
  /** The files and folders that the observations came from. */
  sources: string[];
  /** The measurement folders among them. The file holds them relative to itself; here they can be opened. */
  measurements: string[];
  simulated: boolean;
  /** The options of `fit` that were given. */
  options: Readonly<Record<string, unknown>>;
}

export interface Model {
  subjects: SubjectModel[];
  parameterUnits: ReadonlyMap<string, string>;
  /** Set for an energy model of a device. */
  automaton?: Automaton;
  /** Set for a model of a Kconfig project: the rules that say which configurations are valid. */
  productLine?: ProductLine;
  /** For a log with runs: which calls each run makes. */
  runs?: RunModel[];
  /** The supply voltage that it was measured at, where that is known. */
  supply_V?: number;
  provenance: Provenance;
  /** What reading the observations and fitting them warned of. */
  warnings: Warning[];
}

export type { Prediction } from "./fitted.js";

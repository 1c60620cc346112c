import type { KnownWarning } from "../../core/observer.js";
import type { Configuration, Value } from "../../core/values.js";
import type { SearchAxis } from "./axis.js";

export interface Goal {
  /** A figure, or a formula in figures and settings, such as `energy / length`. */
  figure: string;
  maximize?: boolean;
}

export interface OptimizeOptions {
  /** One goal, or two for a Pareto front. */
  goals?: readonly Goal[];
  /** Conditions such as `duration < 5 ms`. */
  require?: readonly string[];
  /** The values to choose among, as `250,1000` or `1..32`. Empty text stands for those that the model knows. */
  vary?: ReadonlyMap<string, string>;
  /** Values that are fixed. */
  set?: ReadonlyMap<string, string>;
  formulaOnly?: boolean;
  seed?: number;
}

export interface Choice {
  /** Times are in seconds. */
  settings: Record<string, Value>;
  /** The goals' values, and the figures that the requirements read. */
  figures: Record<string, number>;
}

export interface Optimum {
  goals: Goal[];
  /** The units of the settings and figures that have one. */
  units: Record<string, string>;
  /** The best choice and the next best, or for two goals the Pareto front, in the order of the first goal. */
  choices: Choice[];
  tried: number;
  /** How many of those ran and met the requirements. */
  feasible: number;
  /** False where there were too many combinations to try all, so that a better one may exist. */
  exhaustive: boolean;
}

/** Something that can be minimised or required. */
export interface Figure {
  name: string;
  /** A shorter name for it, without its unit. */
  label?: string;
  unit?: string;
  /** It lies between 0 and 1, and is shown as a percentage. */
  isShare?: boolean;
}

/** Settings as they take effect, and their figures by name. */
export interface EvaluatedSettings {
  settings: Configuration;
  figure(name: string): number;
  /** The fixed settings that could not be kept. */
  overridden?: string[];
  /** What a requirement reads for a setting that is unset. */
  unsetAs?: Value;
}

/** What a search needs to know of a workload or a model. */
export interface OptimizationProblem {
  figures: Figure[];
  /** The names that a goal or a requirement may read besides, with their units. */
  settings: Figure[];
  defaultGoal(): Goal;
  /** `read` holds the figures and settings that the goals and requirements read. */
  axesFor(read: readonly string[]): SearchAxis[];
  /** It throws our error for settings that cannot run. */
  candidate(chosen: Configuration): EvaluatedSettings;
  warningsAt(settings: Configuration, read: readonly string[]): KnownWarning[];
  maxTrials: number;
}

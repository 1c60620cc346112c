import type { Model } from "../../model/types.js";
import type { Battery } from "./battery.js";

/** A peripheral in a workload. Where several share one, `name.call` tells their calls apart. */
export interface NamedModel {
  name: string;
  model: Model;
}

export interface WorkloadOptions {
  /** Values for top-level variables, or first values for parameters, written as in a workload: `250`, `10 s`. */
  set?: ReadonlyMap<string, string>;
  battery?: Battery;
  /** Use the formulas even where a model stores a second predictor. */
  formulaOnly?: boolean;
}

export const PERCENTILES = ["2.5", "5", "25", "50", "75", "95", "97.5"] as const;
export type Percentiles = Record<(typeof PERCENTILES)[number], number>;

/** What a state or a call adds up to. A call's energy is its own device's. */
export interface Share {
  device: string;
  kind: "state" | "call";
  name: string;
  /** For a call. */
  count?: number;
  duration_s: number;
  energy_J: number;
  /** False where the model has no energy or power for it. */
  priced: boolean;
}

/** One pass through a named cycle, on average. */
export interface CycleCost {
  name: string;
  passes: number;
  energy_J: number;
  duration_s: number;
  /** Missing for a cycle that takes no time. */
  mean_power_W?: number;
  /** The slowest pass that can occur. */
  longest_s: number;
}

export interface Uncertainty {
  /** The standard deviation of the energy from the workload's draws and from the scatter of single calls. */
  random_J: number;
  /** That from the model's errors, which are the same in every repetition. */
  model_J: number;
  /** The share of the energy that comes from figures with no stated error, and that the percentiles take as exact. */
  share_without_error: number;
}

/** Expected values, and how far a single run may lie from them. A total that a log's model cannot give is NaN. */
export interface Cost {
  energy_J: number;
  duration_s: number;
  mean_power_W: number;
  percentiles: Record<"energy_J" | "duration_s" | "mean_power_W", Percentiles>;
  uncertainty: Uncertainty;
  /** The largest energy first. */
  breakdown: Share[];
}

export interface BatteryLife {
  life_s: number;
  percentiles: { life_s: Percentiles };
  /** Over the whole life, without self-discharge. */
  mean_power_W: number;
  mean_current_A?: number;
  /**
   * The life takes the power to be the same at the battery's voltage, as behind a switching regulator. Where that voltage
   * is not the model's supply, this is the life at the same current, as with a linear regulator or none.
   */
  at_same_current_s?: number;
  /** What is taken to go on: the top-level cycles and periods, or the whole workload where it has none. */
  repeats: "cycle" | "workload";
}

export interface WorkloadPrediction extends Cost {
  cycles: CycleCost[];
  battery?: BatteryLife;
}

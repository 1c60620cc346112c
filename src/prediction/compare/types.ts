import type { Model } from "../../model/types.js";
import type { Workload } from "../workload/types.js";

/** A driver version, a set of compiler flags or a board, with one model or profile for each time that it was measured. */
export interface Variant<Run = Model> {
  name: string;
  runs: readonly Run[];
}

export interface CompareOptions {
  /** A change for the worse by more than this share is a regression. */
  failAbove?: number;
  /** The least standard deviation between two runs of the same thing, as a share. */
  runNoise?: number;
  /** Subjects, attributes or `SUBJECT.ATTRIBUTE`. */
  only?: readonly string[];
  /** Named like `only`. For all else, lower is better. */
  higherIsBetter?: readonly string[];
  /** Its totals are compared too, as the subject `workload`. */
  workload?: Workload;
}

/**
 * `same` means that no change was shown, and none looks large. `unclear` means that the noise could hide a regression,
 * or explain a large change. `new` and `gone` are for an activity that only one side has.
 */
export type ChangeVerdict = "regression" | "worse" | "better" | "same" | "unclear" | "new" | "gone";

export interface Ratio {
  /** The variant's value over the baseline's. It and its 95 % interval are missing where the baseline may be 0. */
  ratio?: number;
  low?: number;
  high?: number;
}

export interface Change extends Ratio {
  variant: string;
  subject: string;
  attribute: string;
  /** Set where only a part of the observations regressed, such as `length = 32`. */
  where?: string;
  /** What the variant's profile calls the activity, if that is another name. */
  matched?: string;
  unit?: string;
  /** Means over the configurations. The ratio weighs each configuration alike, and so need not be their quotient. */
  baseline: number;
  value: number;
  configurations: number;
  verdict: ChangeVerdict;
}

export interface Comparison {
  baseline: string;
  variants: string[];
  changes: Change[];
  /** As shares. */
  run_noise: number;
  fail_above?: number;
  regressions: number;
  simulated: boolean;
}

/** What one run says about one quantity, on a scale that all runs share. */
export interface RunEstimate {
  value: number;
  variance: number;
  degreesOfFreedom: number;
  /** In the quantity's own unit. */
  mean: number;
}

/** One quantity in all runs of the baseline and of one variant. */
export interface ComparedRuns
  extends Pick<Change, "subject" | "attribute" | "where" | "matched" | "unit" | "configurations"> {
  /** It is reported, and cannot fail the gate. */
  isMinor?: boolean;
  /** It sums up the others, so their number does not weaken its test. */
  isPrimary?: boolean;
  baseline: RunEstimate[];
  variant: RunEstimate[];
}

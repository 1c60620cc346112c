import { learnFormula } from "./formula/learn.js";
import type { Learner } from "./learner.js";

/** One formula without splits, and so of the numeric parameters that are always set. */
export const learnUls: Learner = (training, options) =>
  learnFormula(
    training,
    options,
    ({ kind, parameter }) => kind === "curve" && !training.design.columns[parameter]?.sometimesUnset,
  );

import { learnFormula } from "./formula/learn.js";
import type { Learner } from "./learner.js";

/** A regression model tree: categories and steps become splits, and the leaves are sparse formulas. */
export const learnRmt: Learner = (training, options) => learnFormula(training, options, () => true);

import { median, standardDeviation } from "../../core/statistics.js";
import type { Learner } from "./learner.js";

/** The median of all measurements, whatever the parameters. */
export const learnStatic: Learner = ({ repeats }) => {
  const values = repeats.flat();
  // Under normal noise, a median's variance is π/2 times a mean's.
  const variance = ((Math.PI / 2) * standardDeviation(values) ** 2) / values.length;
  const error = values.length > 1 ? { error: { covariance: [[variance]], degreesOfFreedom: values.length - 1 } } : {};
  return { node: { type: "static", value: median(values), ...error }, size: 1 };
};

import { unique } from "../../core/arrays.js";
import type { SecondPredictor } from "../fitted.js";

/** What a second predictor consists of, such as "a Gaussian process" or "a weighted mean of …". */
export function predictorName({ kind, others = [], formulaWeight = 0 }: SecondPredictor): string {
  const kinds = [kind, ...others.map((other) => other.kind)];
  const processes = kinds.filter((one) => one === "gp").length > 1 ? "two Gaussian processes" : "a Gaussian process";
  const parts = [
    ...unique(kinds).map((one) => (one === "gp" ? processes : "boosted trees")),
    ...(formulaWeight > 0 ? ["the formula"] : []),
  ];
  const listed = parts.length > 1 ? `${parts.slice(0, -1).join(", ")} and ${parts.at(-1)}` : parts.join("");
  return others.length > 0 || formulaWeight > 0 ? `a weighted mean of ${listed}` : listed;
}

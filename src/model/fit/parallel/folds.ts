import { at, range } from "../../../core/arrays.js";
import { seededRandom } from "../../../core/random.js";
import type { Samples } from "../../dataset/types.js";
import { groupRows } from "../../design.js";

export interface Validation {
  /** `kfold` holds out each of `count` parts in turn; `montecarlo` holds out a random third, `count` times. */
  method: "kfold" | "montecarlo";
  count: number;
  /** By configuration, no repetition of a held-out configuration is trained on. */
  by: "configuration" | "row";
}

/** Deals the numbers below `size` into at most `count` parts, none of them empty. */
export function dealInto(size: number, count: number, seed: number): number[][] {
  const order = seededRandom(seed).shuffled(range(size));
  return range(Math.min(count, size)).map((part) => order.filter((_, index) => index % count === part));
}

/** The rows that each fold holds out, ascending. There are no folds if nothing would be left to train on. */
export function heldOutRows(samples: Samples, { method, count, by }: Validation, seed: number): number[][] {
  const units = by === "row" ? samples.rows.map((_, row) => [row]) : groupRows(samples).rowsOf;
  if (units.length < 2) return [];
  const parts =
    method === "kfold"
      ? dealInto(units.length, Math.max(count, 2), seed)
      : range(count).map((round) => at(dealInto(units.length, 3, seed + round), 0));
  return parts.map((part) => part.flatMap((unit) => at(units, unit)).sort((a, b) => a - b));
}

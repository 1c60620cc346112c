import { at } from "../../../core/arrays.js";
import { mean, median, sum } from "../../../core/statistics.js";
import { byRow, type Cells } from "../../cells.js";
import type { Samples } from "../../dataset/types.js";
import { evaluateNode } from "../../evaluate.js";
import type { Fitted } from "../../fitted.js";
import { fittedValue } from "../../predict-fitted.js";
import type { Errors, Metrics, Quality } from "../../types.js";
import { verdictOf } from "../../verdict.js";
import type { FitResult, HeldOut, Validation } from "../fit-many.js";
import { importanceOf } from "./importance.js";
import { metricsOf } from "./metrics.js";

/** So many repeated configurations stand for the others, however many those are. */
const ENOUGH_REPEATED = 30;

/**
 * Only repeated configurations count: a single observation is its own median, and says nothing of the noise. A few
 * among many give a figure that is mostly chance, so there is none then.
 */
function noiseFloorOf({ values }: Samples, { rowsOf }: Cells): Metrics | undefined {
  const repeated = rowsOf.filter((rows) => rows.length > 1).map((rows) => rows.map((row) => values[row] as number));
  const count = sum(repeated.map(({ length }) => length));
  if (repeated.length < ENOUGH_REPEATED && 2 * count < values.length) return undefined;
  const [medians, observed] = [new Float64Array(count), new Float64Array(count)];
  let start = 0;
  for (const group of repeated) {
    observed.set(group, start);
    medians.fill(median(group), start, start + group.length);
    start += group.length;
  }
  return metricsOf(medians, observed);
}

function trainingErrors(fitted: Fitted, { values }: Samples, cells: Cells): Errors {
  const formula = metricsOf(
    byRow(cells, values.length, (lookup) => evaluateNode(fitted.node, lookup)),
    values,
  );
  const constant = metricsOf(new Float64Array(values.length).fill(median(values)), values);
  if (!fitted.second) return { model: formula, static: constant };
  const best = byRow(cells, values.length, (lookup) => fittedValue(fitted, lookup));
  return { model: metricsOf(best, values), formula, static: constant };
}

function validationErrors(
  heldOut: readonly HeldOut[],
  { values }: Samples,
  validation: Validation,
): Quality["validation"] {
  const observed = heldOut.map(({ row }) => at(values, row));
  const errorOf = (key: "value" | "formula" | "static"): Metrics =>
    metricsOf(
      heldOut.map((prediction) => prediction[key]),
      observed,
    );
  const covered = heldOut.flatMap(({ low, high }, index) =>
    low === undefined || high === undefined ? [] : [Number(low <= at(observed, index) && at(observed, index) <= high)],
  );
  return {
    model: errorOf("value"),
    formula: heldOut.some(({ value, formula }) => value !== formula) ? errorOf("formula") : undefined,
    static: errorOf("static"),
    method: `${validation.method}:${validation.count}`,
    byConfiguration: validation.by === "configuration",
    coverage: covered.length > 0 ? mean(covered) : undefined,
  };
}

export function assess(
  { fitted, heldOut }: FitResult,
  samples: Samples,
  cells: Cells,
  validation?: Validation,
): Quality {
  const importance = importanceOf(fitted, cells);
  const evidence = {
    configurations: cells.design.size,
    noiseFloor: noiseFloorOf(samples, cells),
    training: trainingErrors(fitted, samples, cells),
    validation: validation && heldOut.length > 0 ? validationErrors(heldOut, samples, validation) : undefined,
    importance,
  };
  const used = new Set(importance.map(({ parameter }) => parameter));
  const hasNumbers = cells.design.columns.some(({ name, numeric }) => numeric && used.has(name));
  return { ...evidence, verdict: verdictOf(evidence, fitted, samples.values, hasNumbers) };
}

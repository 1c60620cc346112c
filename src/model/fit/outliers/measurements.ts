import { at } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import type { Samples } from "../../dataset/types.js";
import { type Design, groupRows } from "../../design.js";
import { areUneven, linearisedValues, totalWeight, weightAt } from "../../weights.js";
import { MAX_VALUE, type Repeats } from "../data/training.js";
import type { LearnerOptions } from "../options.js";
import { keptFlags, screenRepeats } from "./repeats.js";

/** An attribute's observations by configuration. */
export interface Measurements {
  design: Design;
  rowsOf: number[][];
  all: Repeats;
  /** Without the repetitions that lie far from the others. */
  screened: Repeats;
  /** Whether a measurement far from the model counts as an outlier too. */
  rejectsByModel: boolean;
}

/** Stays that fill more of a configuration's time than this are no outliers, however few they are. */
const MAX_OUTLYING_WEIGHT = 0.25;

function checkValues(values: readonly number[]): void {
  if (values.length === 0) throw new WattomataError("there are no observations to fit");
  const wrong = values.find(
    (value) => value !== 0 && !(Math.abs(value) <= MAX_VALUE && Math.abs(value) >= 1 / MAX_VALUE),
  );
  if (wrong === undefined) return;
  throw new WattomataError(
    `the observation ${wrong} cannot be fitted: sizes from ${(1 / MAX_VALUE).toPrecision(1)} to ${MAX_VALUE} can, and 0`,
    { nextStep: "Remove it, or give the attribute in another unit." },
  );
}

/** One cell's values, of which those that pass the screening average to their weighted mean. */
function weightedCell(
  samples: Samples,
  rows: readonly number[],
  screened: readonly number[],
): Record<"all" | "screened", number[]> {
  const passed = keptFlags(
    rows.map((row) => samples.values[row] as number),
    screened,
  );
  const near = rows.filter((_, index) => passed[index]);
  const holdsMuch = totalWeight(samples, near) < (1 - MAX_OUTLYING_WEIGHT) * totalWeight(samples, rows);
  const kept = holdsMuch && areUneven(rows.map((row) => weightAt(samples, row))) ? rows : near;
  const values = linearisedValues(samples, kept);
  let next = 0;
  return {
    all: rows.map((row) => (row === kept[next] ? at(values, next++) : at(samples.values, row))),
    screened: values,
  };
}

export function measurementsOf(samples: Samples, { keepOutliers, productLine }: LearnerOptions): Measurements {
  const { values } = samples;
  checkValues(values);
  const { design: plain, rowsOf } = groupRows(samples);
  // A build's size is counted, not measured: one that surprises shows an interaction.
  const design = {
    size: plain.size,
    columns: plain.columns,
    isBuildSize: productLine && values.every(Number.isInteger),
  };
  const all = rowsOf.map((rows) => rows.map((row) => values[row] as number));
  const screened = keepOutliers ? all : screenRepeats(all);
  const common = { design, rowsOf, rejectsByModel: !keepOutliers && !design.isBuildSize };
  if (!samples.weights) return { ...common, all, screened };
  const cells = rowsOf.map((rows, cell) => weightedCell(samples, rows, at(screened, cell)));
  return { ...common, all: cells.map((cell) => cell.all), screened: cells.map((cell) => cell.screened) };
}

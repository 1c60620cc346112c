// Target leakage: a parameter that was computed from the attribute makes a model that looks perfect and predicts nothing.
import { at, range, thinned, unique } from "../../../core/arrays.js";
import { leastSquares } from "../../../core/numerics/least-squares.js";
import { mean, median, standardDeviation } from "../../../core/statistics.js";
import type { Frame, FrameColumn } from "../frame.js";
import type { WarnOfDataset } from "../types.js";
import { hasMeasuredUnit } from "../unit-names.js";
import { roundingOf } from "./rounding.js";

const MIN_ROWS = 8;
const MAX_ROWS = 30;
const MAX_SUSPECTS = 24;
/** The other columns that are tried as factors and summands. */
const MAX_OPERANDS = 12;
const MAX_PAIRED = 7;
/** A relation counts only if rounding is this small beside the variation that it explains. */
const MAX_ROUNDING_SHARE = 0.03;
const MIN_SHARE_OF_ROWS = 0.9;
/** In steps of a whole number. */
const MIN_VISIBLE_ROUNDING = 10;
const NAMED_AS_RESULT = /per[_ ]|[_ ]per|\/|cycles|ticks|throughput|total|ratio|efficien|speedup/i;

interface NumericColumn {
  name: string;
  values: number[];
  /** How far each value may be off by rounding. Settings are exact. */
  rounding: number[];
}

/** Whether a column has many values, and no even or geometric steps between them as a sweep has. */
function isIrregular(values: readonly number[]): boolean {
  const levels = unique(values).sort((a, b) => a - b);
  const isEven = (steps: number[]): boolean => steps.every((step) => Math.abs(step / at(steps, 0) - 1) < 0.02);
  const stepsOf = (xs: number[]): number[] => xs.slice(1).map((x, index) => x - at(xs, index));
  return levels.length >= MIN_ROWS && !isEven(stepsOf(levels)) && !isEven(stepsOf(levels.map(Math.log)));
}

/** Whole numbers, such as random sizes, may be the cause of an exact law. Only their name tells a result. */
function looksComputed(name: string, values: readonly number[]): boolean {
  return (
    isIrregular(values) && (!values.every(Number.isInteger) || hasMeasuredUnit(name) || NAMED_AS_RESULT.test(name))
  );
}

/**
 * Whether whole numbers are a constant over the target's values as they are written, as a count of packets that a
 * battery lasts is. Had they been the cause, the target's own rounding would show.
 */
function isRoundedReciprocal(values: readonly number[], target: NumericColumn): boolean {
  const constantsAt = (offset: number): number[] =>
    values.map((value, row) => (value + offset) * at(target.values, row));
  const wouldShow = (value: number, row: number): boolean =>
    Number.isInteger(value) && (value * at(target.rounding, row)) / at(target.values, row) > MIN_VISIBLE_ROUNDING;
  return values.every(wouldShow) && Math.max(...constantsAt(-1)) <= Math.min(...constantsAt(1));
}

/** Whether `left` is a constant plus multiples of the `right` columns, to within rounding. */
function isLinearIn(left: NumericColumn, right: readonly NumericColumn[], maxShare: number): boolean {
  const { values, rounding } = left;
  if (![values, rounding, ...right.map((column) => column.values)].flat().every(Number.isFinite)) return false;
  const fit = (errors: readonly number[]): ReturnType<typeof leastSquares> => {
    const weighted = (cells: readonly number[]): Float64Array =>
      new Float64Array(cells.map((cell, row) => cell / at(errors, row)));
    return leastSquares([...right.map((column) => column.values), values.map(() => 1)].map(weighted), weighted(values));
  };
  const { coefficients } = fit(rounding);
  const errors = rounding.map((own, row) =>
    right.reduce((total, column, index) => total + Math.abs(at(coefficients, index)) * at(column.rounding, row), own),
  );
  const isPrecise = median(errors.map((error, row) => error / Math.abs(at(values, row)))) < maxShare;
  const targetMatters =
    Math.abs(at(coefficients, 0)) * standardDeviation(at(right, 0).values) * MAX_ROUNDING_SHARE > median(errors);
  return (
    isPrecise &&
    targetMatters &&
    fit(errors).residuals.filter((residual) => Math.abs(residual) <= 1.5).length >= MIN_SHARE_OF_ROWS * values.length
  );
}

function product(first: NumericColumn, second: NumericColumn, exponent: number): NumericColumn {
  const values = first.values.map((value, row) => value * at(second.values, row) ** exponent);
  const share = ({ values: own, rounding }: NumericColumn, row: number): number =>
    at(rounding, row) / Math.abs(at(own, row));
  const rounding = values.map((value, row) => Math.abs(value) * (share(first, row) + share(second, row)));
  return { name: first.name, values, rounding };
}

/** Whether `suspect` follows from `target` and the operands: as a product or quotient, a sum, or a logarithm. */
function follows(suspect: NumericColumn, target: NumericColumn, operands: readonly NumericColumn[]): boolean {
  const maxShare = (MAX_ROUNDING_SHARE * standardDeviation(suspect.values)) / mean(suspect.values.map(Math.abs));
  const inverse = product(product(target, target, -1), target, -1);
  const isProduct = (left: NumericColumn, [first, ...rest]: readonly NumericColumn[]): boolean =>
    first
      ? [1, -1].some((exponent) => isProduct(product(left, first, exponent), rest))
      : [target, inverse].some((right) => isLinearIn(left, [right], maxShare));
  if (isProduct(suspect, operands)) return true;
  if (operands.length > 0) return isLinearIn(suspect, [target, ...operands], maxShare);
  const rounding = target.rounding.map((own, row) => own / at(target.values, row));
  return isLinearIn(suspect, [{ ...target, values: target.values.map(Math.log), rounding }], maxShare);
}

/** The simplest relations first. A copy of the target is no operand, or anything would follow from the two. */
function leaksOf(
  target: NumericColumn,
  suspects: readonly NumericColumn[],
  columns: readonly NumericColumn[],
): Array<{ suspect: NumericColumn; operands: NumericColumn[] }> {
  const among = (candidates: readonly NumericColumn[], operandSets: NumericColumn[][]): ReturnType<typeof leaksOf> =>
    candidates.flatMap((suspect) => {
      const operands = operandSets.find((set) => !set.includes(suspect) && follows(suspect, target, set));
      return operands ? { suspect, operands } : [];
    });
  const copies = among(unique([...suspects, ...columns.slice(0, MAX_OPERANDS).filter(({ rounding }) => rounding[0])]), [
    [],
  ]);
  const isFree = (column: NumericColumn): boolean => !copies.some(({ suspect }) => suspect === column);
  const others = columns.slice(0, MAX_OPERANDS).filter(isFree);
  const simple = [
    ...copies.filter(({ suspect }) => suspects.includes(suspect)),
    ...among(
      suspects.filter(isFree),
      others.map((other) => [other]),
    ),
  ];
  if (simple.length > 0) return simple;
  const few = others.slice(0, MAX_PAIRED);
  return among(
    suspects,
    few.flatMap((first, index) => few.slice(index + 1).map((second) => [first, second])),
  );
}

/** Warns of the parameters that follow exactly from an attribute, but for the attributes that options have `added`. */
export function warnOfLeakage(
  { name: subject, parameters, attributes, places }: Frame,
  added: readonly string[],
  warn: WarnOfDataset,
): void {
  for (const [attribute, observed] of attributes) {
    if (added.includes(attribute)) continue;
    const rows = thinned(
      range(places.length).filter((row) => observed[row] !== undefined),
      MAX_ROWS,
    );
    const numeric = ([name, cells]: [string, FrameColumn]): NumericColumn[] => {
      const values = rows.map((row) => cells[row]);
      if (!values.every((value) => typeof value === "number") || unique(values).length < 2) return [];
      const isRounded = attributes.has(name) || looksComputed(name, values);
      return [{ name, values, rounding: values.map((value) => (isRounded ? roundingOf(value) : 0)) }];
    };
    const [target] = numeric([attribute, observed]);
    if (!target) continue;
    const columns = [...parameters, ...attributes]
      .filter(([name]) => name !== attribute && !added.includes(name))
      .flatMap(numeric);
    const given = columns.filter(({ name }) => parameters.has(name));
    const suspects = given.filter(({ name, values }) => looksComputed(name, values));
    const reciprocals = given.filter(
      (column) =>
        !suspects.includes(column) && isIrregular(column.values) && isRoundedReciprocal(column.values, target),
    );
    const leaks = [
      ...leaksOf(target, suspects.slice(0, MAX_SUSPECTS), columns),
      ...reciprocals.map((suspect) => ({ suspect, operands: [] })),
    ];
    const [first] = leaks;
    if (!first) continue;
    const names = leaks.map(({ suspect }) => suspect.name);
    const more = names.length > 1 ? `; likewise ${names.slice(1).join(", ")}` : "";
    warn({
      code: "derived-parameter",
      message: `the parameter ${first.suspect.name} of ${subject} follows exactly from ${[attribute, ...first.operands.map(({ name }) => name)].join(" and ")}, so a model that reads it looks perfect and predicts nothing${more}`,
      nextStep: `If it was computed from the measurement, add --ignore "${names.join()}".`,
      attribute,
      parameters: names,
    });
  }
}

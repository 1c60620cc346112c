// How far the measured sums of whole runs lie from their predictions.
import { cached } from "../../core/cached.js";
import { criticalT, fTestPValue } from "../../core/distributions.js";
import { mean, standardDeviation, sum, winsorisedMean } from "../../core/statistics.js";
import { UNSET_KEY } from "../evaluate.js";
import { predictAttribute } from "../predict.js";
import type { SubjectModel } from "../types.js";
import { bisectLog } from "./bisect.js";
import type { PredictedCall } from "./execute.js";

/** A sum over calls, with the variance that their models give it. */
export interface ExpectedSum {
  value: number;
  variance: number;
}

export interface SumResidual extends ExpectedSum {
  logged: number;
}

export type Adder = (calls: readonly PredictedCall[]) => ExpectedSum;

/** The second is the mean of χ² with one degree of freedom, capped at that quantile. */
const [COVERAGE, WINSORISED_CHI_SQUARED] = [0.95, 0.913];
const SIGNIFICANCE_LEVEL = 0.01;
/** A smaller scatter is the rounding of the log. */
const MIN_SCATTER = 1e-3;
const MAX_SCATTER = 10;
/** As good as infinitely many degrees of freedom, for a variance that is known. */
const LARGE_DOF = 1e4;

/** Gives the function that adds up one attribute's predictions over calls. */
export function adder(subjects: readonly SubjectModel[], attribute: string): Adder {
  const models = new Map(subjects.map(({ name, attributes }) => [name, attributes.find((a) => a.name === attribute)]));
  const costs = new Map<string, ExpectedSum>();
  const deviations = criticalT(Number.POSITIVE_INFINITY);
  const costOf = ({ name, arguments: values }: PredictedCall): ExpectedSum =>
    cached(costs, `${name} ${[...values]}`, () => {
      const model = models.get(name);
      if (!model) return { value: 0, variance: 0 };
      const { value, high = value } = predictAttribute(
        model,
        new Map([...values].filter(([, given]) => given !== UNSET_KEY)),
      );
      return { value, variance: ((high - value) / deviations) ** 2 };
    });
  return (calls) => {
    const all = calls.map(costOf);
    return { value: sum(all.map(({ value }) => value)), variance: sum(all.map(({ variance }) => variance)) };
  };
}

/** Of a random program, from the sums of several drawn runs. */
export function meanSum(drawn: readonly ExpectedSum[]): ExpectedSum {
  const values = drawn.map(({ value }) => value);
  const between = drawn.length > 1 ? standardDeviation(values) ** 2 * (1 + 1 / drawn.length) : 0;
  return { value: mean(values), variance: between + mean(drawn.map(({ variance }) => variance)) };
}

export function smapeOf(residuals: readonly SumResidual[]): number {
  return mean(
    residuals.map(({ value, logged }) => (200 * Math.abs(value - logged)) / (Math.abs(value) + Math.abs(logged)) || 0),
  );
}

/**
 * The standard deviation, as a share of the prediction, that whole runs have beyond that of independent calls: the one at
 * which χ² equals the number of runs (Paule and Mandel, 1982). It is 0 unless χ² is significant without it.
 */
export function scatterOf(all: readonly SumResidual[]): number {
  const residuals = all.filter(({ value }) => value !== 0);
  if (residuals.length === 0) return 0;
  const squaresAt = (scatter: number): number[] =>
    residuals.map(({ value, logged, variance }) => (logged - value) ** 2 / (variance + (scatter * value) ** 2));
  // The interval need not hold the one run in twenty that was interrupted.
  const ratioAt = (scatter: number): number => winsorisedMean(squaresAt(scatter), COVERAGE) / WINSORISED_CHI_SQUARED;
  const ratio = ratioAt(MIN_SCATTER);
  if (!(ratio > 1) || fTestPValue(ratio, residuals.length, LARGE_DOF) > SIGNIFICANCE_LEVEL) return 0;
  return Number(bisectLog(MIN_SCATTER, MAX_SCATTER, 1e-3, (scatter) => ratioAt(scatter) > 1).toPrecision(3));
}

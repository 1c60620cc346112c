import { at } from "../../core/arrays.js";
import { median } from "../../core/statistics.js";
import type { Samples } from "../dataset/types.js";
import type { Fitted, Outlier } from "../fitted.js";
import type { ModelNode } from "../nodes.js";
import { sizeOf } from "../tree.js";
import { learnBoost } from "./boost.js";
import { learnCart } from "./cart.js";
import { restored, type Training, trainingOf } from "./data/training.js";
import { learnDecart } from "./decart.js";
import { learnFol } from "./fol.js";
import type { Learned, Learner, StepListener } from "./learner.js";
import { learnLmt } from "./lmt.js";
import { DEFAULT_SEED, type LearnerKind, type LearnerOptions } from "./options.js";
import { withExpectedValue, withOutlierTotal } from "./outliers/expected-value.js";
import { type Measurements, measurementsOf } from "./outliers/measurements.js";
import { keptFlags } from "./outliers/repeats.js";
import { learnRobustly, type Round, roundOf } from "./outliers/robust.js";
import { learnRmt } from "./rmt.js";
import { betterAverage, forcedProcess, type SecondFit, type ValidatedFormula } from "./second/choose.js";
import { crossChecked } from "./second/cross-check.js";
import { spreadOfHeldOut, spreadOfResiduals } from "./spread.js";
import { learnStatic } from "./static.js";
import { learnUls } from "./uls.js";
import { isExactButUnproven, isTooLong, leavesOnlyNoise, validate } from "./validate.js";

interface Method {
  learn: Learner;
  /** Whether its models are flexible enough that a measurement far from one counts as an outlier. */
  isRobust?: boolean;
  second?(formula: ValidatedFormula): SecondFit | undefined;
}

const METHODS: Readonly<Record<LearnerKind, Method>> = {
  auto: { learn: learnRmt, isRobust: true, second: betterAverage },
  gp: { learn: learnRmt, isRobust: true, second: forcedProcess },
  rmt: { learn: learnRmt, isRobust: true },
  uls: { learn: learnUls, isRobust: true },
  cart: { learn: learnCart },
  decart: { learn: learnDecart },
  lmt: { learn: learnLmt },
  boost: { learn: learnBoost },
  fol: { learn: learnFol },
  static: { learn: learnStatic },
};

/** With fewer configurations, holding one out says nothing about the fit to all. */
const MIN_TO_VALIDATE = 8;
const MIN_FOR_GP = 3;

function learnPlainly({ design, all, screened }: Measurements, learn: (training: Training) => Learned): Round {
  const kept = restored(screened, all);
  return roundOf(design, kept, trainingOf(design, kept), learn);
}

function outliersOf({ values }: Samples, { all, rowsOf }: Measurements, { kept, predicted }: Round): Outlier[] {
  const outliers = all.flatMap((own, cell) => {
    const inliers = at(kept, cell);
    if (inliers.length === own.length) return [];
    const isInlier = keptFlags(own, inliers);
    const expected = inliers.length > 1 ? median(inliers) : at(predicted, cell);
    const rows = at(rowsOf, cell).filter((_, index) => !isInlier[index]);
    return rows.map((row) => ({ row, value: at(values, row), expected }));
  });
  return outliers.sort((a, b) => a.row - b.row);
}

/** The typical value, which outliers do not move. */
function fitTypical(samples: Samples, options: LearnerOptions, onStep?: StepListener): Fitted {
  const { model = "auto", seed = DEFAULT_SEED } = options;
  const method = METHODS[model];
  const measurements = measurementsOf(samples, options);
  const { design } = measurements;
  const learnTo =
    (step: string) =>
    (training: Training): Learned => {
      onStep?.(step);
      return method.learn(training, options);
    };
  const round = (method.isRobust ? learnRobustly : learnPlainly)(measurements, learnTo("searching"), seed);
  const byResiduals = (): Fitted => {
    const spread = spreadOfResiduals(round.learned, round.training);
    return {
      node: round.learned.node,
      outliers: outliersOf(samples, measurements, round),
      ...(spread ? { spread } : {}),
    };
  };
  const isComplete = method.isRobust === true && model !== "gp" && leavesOnlyNoise(round, options.tolerance);
  const isProven = isComplete && !isExactButUnproven(round, options.tolerance);
  const isTooSmall = !isComplete && design.size < (model === "gp" ? MIN_FOR_GP : MIN_TO_VALIDATE);
  if (isTooSmall || (isProven && !isTooLong(round.learned, design))) return byResiduals();
  const checking = "checking on held-out configurations";
  onStep?.(checking);
  const { folds, heldOut, ...validated } = validate(measurements, round, learnTo(checking), seed);
  const isShortened = sizeOf(validated.learned.node).coefficients < sizeOf(round.learned.node).coefficients;
  if (isProven && !isShortened) return byResiduals();
  const learned = isComplete
    ? validated.learned
    : crossChecked(validated.learned, round.training, seed, options.tolerance);
  const leafShare = method.isRobust ? (spreadOfResiduals(learned, round.training)?.leafShare ?? 0) : 0;
  const formula = {
    design,
    all: measurements.all,
    kept: round.kept,
    predicted: round.predicted,
    folds,
    heldOut,
    leafShare,
    seed,
  };
  const other = isComplete && !isShortened ? undefined : method.second?.(formula);
  const { kept } = other ?? round;
  return {
    node: learned.node,
    outliers: outliersOf(samples, measurements, { ...round, kept }),
    spread: spreadOfHeldOut(heldOut, design, kept, leafShare),
    ...(other ? { second: other.second } : {}),
  };
}

/** Fits one attribute. The same samples and options give the same result. */
export function fitSamples(samples: Samples, options: LearnerOptions = {}, onStep?: StepListener): Fitted {
  const typical = fitTypical(samples, options, onStep);
  // This baseline is the median by definition.
  if (options.model === "static") return withOutlierTotal(typical, samples, false);
  return withExpectedValue(typical, samples, { countsOutliers: options.outliers === "count" });
}

/** Gives intervals to a node that was fitted elsewhere with `coefficientCount` free coefficients. */
export function fittedOfNode(node: ModelNode, samples: Samples, coefficientCount: number): Fitted {
  const { design, all } = measurementsOf(samples, { keepOutliers: true });
  const spread = spreadOfResiduals({ node, size: coefficientCount }, trainingOf(design, all));
  return { node, outliers: [], ...(spread ? { spread } : {}) };
}

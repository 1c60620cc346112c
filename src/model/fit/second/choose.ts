import { at } from "../../../core/arrays.js";
import type { Design } from "../../design.js";
import type { SecondPredictor } from "../../fitted.js";
import { predictorValue } from "../../second-predictor/predict.js";
import type { Predictor } from "../../second-predictor/schema.js";
import { type Repeats, restored, type Training, trainingOf } from "../data/training.js";
import { spreadOfTrial } from "../spread.js";
import { errorsOf, type InnerFold, meanError, runTrial, type Validation } from "../trial.js";
import { learnBoosted } from "./boosted.js";
import { learnGp } from "./gp.js";

export interface Contest {
  design: Design;
  all: Repeats;
  /** What the formula was fitted to. */
  kept: Repeats;
  folds: InnerFold[];
  /** The formula's held-out predictions in those folds. */
  formula: Validation;
  seed: number;
}

export interface Winner {
  second: SecondPredictor;
  /** The measurements that it was fitted to. */
  kept: Repeats;
}

interface Entry {
  learn(training: Training, seed: number): Predictor;
  trial: Validation;
  error: number;
}

/** A formula this close needs no rival. */
const GOOD_ENOUGH = 0.003;
/** The most of the formula's error that a clearly better predictor leaves. */
const CLEARLY_BETTER = 0.9;
/** Trees need this many cells to be worth their time. */
const MIN_FOR_TREES = 50;

function entryOf({ folds, kept, seed }: Contest, learn: Entry["learn"]): Entry {
  const trial = runTrial(folds, (training) => {
    const predictor = learn(training, seed);
    return (configuration) => [predictorValue(predictor, configuration), 0];
  });
  return { learn, trial, error: meanError(trial, kept) };
}

/** A cell that the formula left out and the rival predicts far better was no outlier, but beyond the formula. */
function vindicated({ all, kept, formula }: Contest, trial: Validation): Repeats {
  const whole = restored(kept, all);
  const [formulaErrors, rivalErrors] = [errorsOf(formula, whole), errorsOf(trial, whole)];
  const cells = new Set(trial.cells.filter((_, index) => at(rivalErrors, index) < at(formulaErrors, index) / 2));
  return kept.map((values, cell) => (cells.has(cell) ? at(whole, cell) : values));
}

function crowned(contest: Contest, { learn, trial }: Entry): Winner {
  const kept = vindicated(contest, trial);
  const predictor = learn(trainingOf(contest.design, kept), contest.seed);
  const errors = { error: meanError(trial, kept), formulaError: meanError(contest.formula, kept) };
  return { kept, second: { ...predictor, spread: spreadOfTrial(trial, contest.design, kept, 0), ...errors } };
}

/** The Gaussian process, whether or not it is better than the formula. */
export function forcedGp(contest: Contest): Winner {
  return crowned(contest, entryOf(contest, learnGp));
}

/** The better of a Gaussian process and boosted trees, if it is clearly better than the formula. */
export function clearWinner(contest: Contest): Winner | undefined {
  const formulaError = meanError(contest.formula, contest.kept);
  if (formulaError <= GOOD_ENOUGH) return undefined;
  const rivals = contest.design.size >= MIN_FOR_TREES ? [learnGp, learnBoosted] : [learnGp];
  const [best] = rivals.map((learn) => entryOf(contest, learn)).sort((a, b) => a.error - b.error);
  return best && best.error < CLEARLY_BETTER * formulaError ? crowned(contest, best) : undefined;
}

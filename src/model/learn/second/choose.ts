import { mean } from "../../../core/statistics.js";
import type { Training } from "../data/training.js";
import type { SecondPredictor } from "../fitted.js";
import { learnGp } from "../gp.js";
import { spreadOfTrial, type Trial } from "../spread.js";
import { errorsOf, runTrial } from "../trial.js";
import { learnBoosted } from "./boosted.js";
import { predictorValue } from "./predict.js";
import type { Predictor } from "./schema.js";

export interface Contest {
  training: Training;
  folds: number[][];
  /** The formula's held-out predictions in those folds. */
  formula: Trial;
  seed: number;
}

export interface Winner {
  second: SecondPredictor;
  trial: Trial;
}

type LearnPredictor = (training: Training, seed: number) => Predictor;

/** A formula this close needs no rival. */
const GOOD_ENOUGH = 0.003;
/** The most of the formula's error that a clearly better predictor leaves. */
const CLEARLY_BETTER = 0.9;
/** Trees need this many cells to be worth their time. */
const FEWEST_FOR_TREES = 50;

function tried(
  { training, folds, seed }: Contest,
  learn: LearnPredictor,
): { learn: LearnPredictor; trial: Trial; error: number } {
  const trial = runTrial(training, folds, (part) => {
    const predictor = learn(part, seed);
    return (configuration) => [predictorValue(predictor, configuration), 0];
  });
  return { learn, trial, error: mean(errorsOf(trial)) };
}

function crowned({ training, formula, seed }: Contest, { learn, trial, error }: ReturnType<typeof tried>): Winner {
  const formulaError = mean(errorsOf(formula));
  return { trial, second: { ...learn(training, seed), spread: spreadOfTrial(trial, 0), error, formulaError } };
}

/** The Gaussian process, whether or not it is better than the formula. */
export function forcedGp(contest: Contest): Winner {
  return crowned(contest, tried(contest, learnGp));
}

/** The better of a Gaussian process and boosted trees, if it is clearly better than the formula. */
export function clearWinner(contest: Contest): Winner | undefined {
  const formulaError = mean(errorsOf(contest.formula));
  if (formulaError <= GOOD_ENOUGH) return undefined;
  const rivals = contest.training.design.size >= FEWEST_FOR_TREES ? [learnGp, learnBoosted] : [learnGp];
  const [best] = rivals.map((learn) => tried(contest, learn)).sort((a, b) => a.error - b.error);
  return best && best.error < CLEARLY_BETTER * formulaError ? crowned(contest, best) : undefined;
}

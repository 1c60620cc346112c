// How well a learned program predicts runs that it has not seen.

import { at, groupBy, numbering, range, unique } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";
import { seededRandom } from "../../core/random.js";
import { clamp, extent, mean, standardDeviation, sum } from "../../core/statistics.js";
import { UNSET_KEY } from "../evaluate.js";
import type { SubjectModel } from "../types.js";
import type { Execution } from "./discover.js";
import { isClose } from "./exact-formula.js";
import { execute, type PredictedCall } from "./execute.js";
import { type BehaviourProgram, hasRandomRule, type Rule } from "./program.js";
import { type Adder, adder, type ExpectedSum, meanSum, type SumResidual, scatterOf, smapeOf } from "./sum-errors.js";
import { additiveAttributes } from "./sums.js";
import type { RunValidation } from "./types.js";

/** Below this share of held-out runs, formulas that fit the whole log are in doubt. */
export const MIN_RIGHT = 0.75;
const FOLDS = 10;
/** A log with more calls gets fewer folds. */
const MANY_CALLS = 5000;
const FOLDS_OF_MANY = 3;
/** A random program's expected sum is the mean of drawn runs. With too few, their own error would pass for scatter. */
const DRAWS = { min: 8, max: 400, callsInAll: 100_000 };
/** About this many calls are drawn to estimate a bias. */
const BIAS_CALLS = 30_000;

/** A wrong count may be far too large, and is not followed to its end. */
const passLimit = (runs: readonly Execution[]): number => 100 + 20 * extent(runs.map(({ calls }) => calls.length))[1];

const keyOf = (scope: Execution["scope"]): string => JSON.stringify([...scope.values()]);

function hasSequence(predicted: readonly PredictedCall[], { calls }: Execution): boolean {
  return predicted.length === calls.length && predicted.every(({ site }, index) => site === at(calls, index).site);
}

function hasArguments(predicted: readonly PredictedCall[], { calls }: Execution): boolean {
  return predicted.every((call, index) =>
    [...call.arguments].every(([name, value]) => {
      const logged = at(calls, index).arguments.get(name) ?? UNSET_KEY;
      return typeof value === "number" && typeof logged === "number" ? isClose(value, logged) : value === logged;
    }),
  );
}

export function shareOfSequencesRight(program: BehaviourProgram, runs: readonly Execution[]): number {
  const limit = passLimit(runs);
  return mean(runs.map((run) => Number(hasSequence(execute(program, run.scope, limit), run))));
}

/** The first run that alone takes one side of a guard. A line that was lost from the log gives such a case. */
export function loneRunOf(program: BehaviourProgram, runs: readonly Execution[]): number | undefined {
  const rowsOf = new Map<Rule, Set<number>>();
  const limit = passLimit(runs);
  for (const [row, { scope }] of runs.entries())
    execute(program, scope, limit, undefined, (side) => cached(rowsOf, side, () => new Set<number>()).add(row));
  return [...rowsOf.values()].flatMap((rows) => (rows.size === 1 ? [...rows] : []))[0];
}

/**
 * The share by which a random program's expected sums exceed those of the logged runs' own calls, where the draws show
 * one. It arises where the program draws independently what the log has not.
 */
export function biasOf(
  program: BehaviourProgram,
  runs: readonly Execution[],
  subjects: readonly SubjectModel[],
): Array<{ attribute: string; bias: number }> {
  if (!hasRandomRule(program)) return [];
  const [random, limit] = [seededRandom(1), passLimit(runs)];
  const rounds = Math.max(2, Math.ceil(BIAS_CALLS / sum(runs.map(({ calls }) => calls.length))));
  const adders = additiveAttributes(subjects).map((attribute) => ({ attribute, add: adder(subjects, attribute) }));
  const totals = range(rounds).map(() => {
    const calls = runs.flatMap(({ scope }) => execute(program, scope, limit, random));
    return adders.map(({ add }) => add(calls).value);
  });
  return adders.flatMap(({ attribute, add }, index) => {
    const logged = sum(runs.map(({ calls }) => add(calls).value));
    const ratios = totals.map((total) => at(total, index) / logged);
    const bias = mean(ratios) - 1;
    return Math.abs(bias) > (2 * standardDeviation(ratios)) / Math.sqrt(rounds) ? { attribute, bias } : [];
  });
}

interface RunResidual extends SumResidual {
  configuration: string;
  /** What the models give for the logged calls. */
  ofLoggedCalls: number;
}

/** For each attribute and run, the measured sum beside what the program expects. */
function residualsOf(
  program: BehaviourProgram,
  runs: readonly Execution[],
  adders: ReadonlyMap<string, Adder>,
  { limit, draws }: { limit: number; draws: number },
): RunResidual[][] {
  const random = seededRandom(1);
  const expectations = new Map<string, ExpectedSum[]>();
  const expected = runs.map(({ scope }) =>
    cached(expectations, keyOf(scope), () => {
      const drawn = range(hasRandomRule(program) ? draws : 1).map(() => execute(program, scope, limit, random));
      return Array.from(adders.values(), (add) => meanSum(drawn.map(add)));
    }),
  );
  return Array.from(adders, ([name, add], index) =>
    runs.map(({ scope, calls }, row) => ({
      ...at(at(expected, row), index),
      configuration: keyOf(scope),
      ofLoggedCalls: add(calls).value,
      logged: sum(calls.map(({ measured }) => measured.get(name) ?? 0)),
    })),
  );
}

/** The weighted absolute error, with the logged calls priced by the same models and repeated runs added up. */
function programErrorOf(residuals: readonly RunResidual[]): number {
  const errors = Array.from(groupBy(residuals, ({ configuration }) => configuration).values(), (same) =>
    Math.abs(sum(same.map(({ value, ofLoggedCalls }) => value - ofLoggedCalls))),
  );
  return sum(errors) / sum(residuals.map(({ ofLoggedCalls }) => ofLoggedCalls));
}

export interface ProgramValidation {
  figures: RunValidation;
  /** Of held-out sums, as a share, for comparing programs. */
  programError: number;
}

/** K-fold cross-validation of the program `whole`. The models of the calls' costs in `subjects` have seen all runs. */
export function validateProgram(
  whole: BehaviourProgram,
  runs: readonly Execution[],
  learn: (runs: readonly Execution[]) => BehaviourProgram,
  subjects: readonly SubjectModel[],
): ProgramValidation | undefined {
  if (runs.length < 2) return undefined;
  const numberOf = numbering();
  const configurations = runs.map(({ scope }) => numberOf(keyOf(scope)));
  const byConfiguration = unique(configurations).length > 1;
  const groups = byConfiguration ? configurations : range(runs.length);
  const order = seededRandom(1).shuffled(unique(groups));
  const callCount = sum(runs.map(({ calls }) => calls.length));
  const folds = Math.min(order.length, callCount > MANY_CALLS ? FOLDS_OF_MANY : FOLDS);
  const adders = new Map(
    additiveAttributes(subjects)
      .filter((name) => runs.some(({ calls }) => calls.some(({ measured }) => measured.has(name))))
      .map((name) => [name, adder(subjects, name)]),
  );
  const callsInDraw = (callCount / runs.length) * unique(configurations).length;
  const draws = clamp(Math.ceil(DRAWS.callsInAll / callsInDraw), DRAWS.min, DRAWS.max);
  const effort = { limit: passLimit(runs), draws };
  let [sequences, withArguments] = [0, 0];
  const byFold = range(folds).map((fold) => {
    const isHeldOut = (row: number): boolean => at(order, at(groups, row)) % folds === fold;
    const program = learn(runs.filter((_, row) => !isHeldOut(row)));
    const heldOut = runs.filter((_, row) => isHeldOut(row));
    for (const run of heldOut) {
      const typical = execute(program, run.scope, effort.limit);
      sequences += Number(hasSequence(typical, run));
      withArguments += Number(hasSequence(typical, run) && hasArguments(typical, run));
    }
    return residualsOf(program, heldOut, adders, effort);
  });
  // Exact formulas that most held-out runs confirm miss the others only at thresholds, which have their own warning.
  const isConfirmed = !hasRandomRule(whole) && withArguments >= MIN_RIGHT * runs.length;
  const fitted = isConfirmed ? residualsOf(whole, runs, adders, effort) : undefined;
  const figures: RunValidation = {
    folds,
    byConfiguration,
    sequencesRight: sequences / runs.length,
    argumentsRight: withArguments / runs.length,
    sums: Array.from(adders.keys(), (attribute, index) => {
      const heldOut = byFold.flatMap((fold) => at(fold, index));
      return { attribute, smape: smapeOf(heldOut), scatter: scatterOf(fitted?.[index] ?? heldOut) };
    }),
  };
  const errors = range(adders.size).map((index) => programErrorOf(byFold.flatMap((fold) => at(fold, index))));
  return { figures, programError: mean(errors) };
}

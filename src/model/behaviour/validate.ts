// How well a learned program predicts runs that it has not seen.
import { at, numbering, range, unique } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";
import { seededRandom } from "../../core/random.js";
import { extent, mean, standardDeviation, sum } from "../../core/statistics.js";
import { UNSET_KEY } from "../evaluate.js";
import { predictAttribute } from "../predict.js";
import type { SubjectModel } from "../types.js";
import type { Execution } from "./discover.js";
import { isClose } from "./exact-formula.js";
import { execute, type PredictedCall } from "./execute.js";
import { type BehaviourProgram, isRandom, rulesOfStep, stepsIn } from "./program.js";
import { additiveAttributes } from "./sums.js";
import type { RunValidation } from "./types.js";

const FOLDS = 10;
/** A log with more calls gets fewer folds. */
const MANY_CALLS = 5000;
const FOLDS_OF_MANY = 3;
/** The expected sum of a random program is the mean of this many runs. */
const DRAWS = 32;
/** About this many calls are drawn to estimate a bias. */
const BIAS_CALLS = 30_000;

/** A wrong count may be far too large, and is not followed to its end. */
const passLimit = (runs: readonly Execution[]): number => 100 + 20 * extent(runs.map(({ calls }) => calls.length))[1];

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

/** Gives the function that adds up one attribute's predictions over calls. */
function adder(subjects: readonly SubjectModel[], attribute: string): (calls: readonly PredictedCall[]) => number {
  const models = new Map(subjects.map(({ name, attributes }) => [name, attributes.find((a) => a.name === attribute)]));
  const costs = new Map<string, number>();
  const costOf = ({ name, arguments: values }: PredictedCall): number =>
    cached(costs, `${name} ${[...values]}`, () => {
      const model = models.get(name);
      return model ? predictAttribute(model, new Map([...values].filter(([, value]) => value !== UNSET_KEY))).value : 0;
    });
  return (calls) => sum(calls.map(costOf));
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
  if (!stepsIn(program).flatMap(rulesOfStep).some(isRandom)) return [];
  const [random, limit] = [seededRandom(1), passLimit(runs)];
  const rounds = Math.max(2, Math.ceil(BIAS_CALLS / sum(runs.map(({ calls }) => calls.length))));
  const adders = additiveAttributes(subjects).map((attribute) => ({ attribute, add: adder(subjects, attribute) }));
  const totals = range(rounds).map(() => {
    const calls = runs.flatMap(({ scope }) => execute(program, scope, limit, random));
    return adders.map(({ add }) => add(calls));
  });
  return adders.flatMap(({ attribute, add }, index) => {
    const logged = sum(runs.map(({ calls }) => add(calls)));
    const ratios = totals.map((total) => at(total, index) / logged);
    const bias = mean(ratios) - 1;
    return Math.abs(bias) > (2 * standardDeviation(ratios)) / Math.sqrt(rounds) ? { attribute, bias } : [];
  });
}

/** K-fold cross-validation of the program. The models of the calls' costs in `subjects` have seen all runs. */
export function validateProgram(
  runs: readonly Execution[],
  learn: (runs: readonly Execution[]) => BehaviourProgram,
  subjects: readonly SubjectModel[],
): RunValidation | undefined {
  if (runs.length < 2) return undefined;
  const numberOf = numbering();
  const configurations = runs.map(({ scope }) => numberOf(JSON.stringify([...scope.values()])));
  const byConfiguration = unique(configurations).length > 1;
  const groups = byConfiguration ? configurations : range(runs.length);
  const random = seededRandom(1);
  const order = random.shuffled(unique(groups));
  const isLarge = sum(runs.map(({ calls }) => calls.length)) > MANY_CALLS;
  const folds = Math.min(order.length, isLarge ? FOLDS_OF_MANY : FOLDS);
  const foldOf = (row: number): number => at(order, at(groups, row)) % folds;
  const attributes = additiveAttributes(subjects)
    .filter((name) => runs.some(({ calls }) => calls.some(({ measured }) => measured.has(name))))
    .map((name) => ({ name, add: adder(subjects, name), errors: [] as number[] }));
  const limit = passLimit(runs);
  let [sequences, withArguments] = [0, 0];
  for (const fold of range(folds)) {
    const program = learn(runs.filter((_, row) => foldOf(row) !== fold));
    const draws = stepsIn(program).flatMap(rulesOfStep).some(isRandom) ? DRAWS : 1;
    const expectations = new Map<number, number[]>();
    for (const [row, run] of runs.entries()) {
      if (foldOf(row) !== fold) continue;
      const likeliest = execute(program, run.scope, limit);
      sequences += Number(hasSequence(likeliest, run));
      withArguments += Number(hasSequence(likeliest, run) && hasArguments(likeliest, run));
      const expected = cached(expectations, at(configurations, row), () => {
        const drawn = range(isLarge ? Math.ceil(draws / 4) : draws).map(() =>
          execute(program, run.scope, limit, random),
        );
        return attributes.map(({ add }) => mean(drawn.map(add)));
      });
      for (const [index, { name, errors }] of attributes.entries()) {
        const [predicted, logged] = [
          at(expected, index),
          sum(run.calls.map(({ measured }) => measured.get(name) ?? 0)),
        ];
        errors.push((200 * Math.abs(predicted - logged)) / (Math.abs(predicted) + Math.abs(logged)) || 0);
      }
    }
  }
  return {
    folds,
    byConfiguration,
    sequencesRight: sequences / runs.length,
    argumentsRight: withArguments / runs.length,
    sums: attributes.map(({ name, errors }) => ({ attribute: name, smape: mean(errors) })),
  };
}

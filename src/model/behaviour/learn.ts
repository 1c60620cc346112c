// Learns from logged runs which calls a program makes, given a run's parameters.
import { at, groupBy, thinnedWithEnds, unique } from "../../core/arrays.js";
import { namesIn } from "../../core/formula/walk.js";
import { type Observer, silent } from "../../core/observer.js";
import { formatPercent } from "../../core/units.js";
import { compareValues, type Value } from "../../core/values.js";
import * as write from "../../core/workload-text.js";
import type { LoggedRun } from "../dataset/types.js";
import { parametersIn } from "../tree.js";
import type { SubjectModel } from "../types.js";
import { countCalls } from "./call-counts.js";
import { type DiscoveryContext, discover, type Execution } from "./discover.js";
import {
  type BehaviourProgram,
  type BehaviourStep,
  type Guard,
  guardsOfRule,
  isRandom,
  rulesOfStep,
  stepsIn,
  variablesRead,
} from "./program.js";
import type { RunModel, RunParameter, ThresholdGap } from "./types.js";
import {
  biasOf,
  loneRunOf,
  MIN_RIGHT,
  type ProgramValidation,
  shareOfSequencesRight,
  validateProgram,
} from "./validate.js";
import { programLines } from "./workload.js";

const MAX_VALUES = 100;
const MAX_CONSTANTS = 6;
const MAX_LISTED = 4;
const NOTABLE_BIAS = 0.02;
/** Counts say less than blocks do, and replace them only with at most this share of their error. */
const MAX_ERROR_RATIO = { ifSimpler: 0.75, otherwise: 0.5 };
/** Blocks with a smaller error stay. */
const NOTABLE_ERROR = 0.02;

/** The language has no unset variable, so 0 or an empty text stands for one. */
function parametersOf(runs: readonly LoggedRun[]): Array<Omit<RunParameter, "isRead">> {
  const variables: string[] = [];
  return unique(runs.flatMap(({ parameters }) => [...parameters.keys()])).map((name) => {
    const given = runs.flatMap(({ parameters }) => parameters.get(name) ?? []);
    const standIn = given.every((value) => typeof value === "number") ? 0 : "";
    const whenUnset = given.length < runs.length ? standIn : undefined;
    const values = unique<Value>([...given, ...(whenUnset === undefined ? [] : [whenUnset])]).sort(compareValues);
    variables.push(write.variableName(name, variables));
    const kept = standIn === 0 ? thinnedWithEnds(values, MAX_VALUES) : values;
    return { name, variable: at(variables, variables.length - 1), values: kept, whenUnset };
  });
}

function commonArguments(runs: readonly Execution[]): number[] {
  const values = runs.flatMap(({ calls }) => calls.flatMap((call) => [...call.arguments.values()]));
  const sizes = values.filter((value): value is number => Number.isInteger(value) && Number(value) > 2);
  return [...groupBy(sizes, (size) => size)]
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, MAX_CONSTANTS)
    .map(([size]) => size);
}

const guardsOf = (program: BehaviourProgram): Guard[] => stepsIn(program).flatMap(rulesOfStep).flatMap(guardsOfRule);

function gapsOf(program: BehaviourProgram, variables: readonly string[]): ThresholdGap[] {
  const gaps = guardsOf(program)
    .flatMap(({ gap }) => (gap && namesIn(gap.formula).every((name) => variables.includes(name)) ? gap : []))
    .map((gap) => ({ ...gap, formula: write.expression(gap.formula).code }));
  return [...new Map(gaps.map((gap) => [JSON.stringify(gap), gap])).values()];
}

function randomParts(step: BehaviourStep): string[] {
  if (step.kind === "call")
    return [...step.arguments].filter(([, rule]) => isRandom(rule)).map(([name]) => `${name} of ${step.site}`);
  const [first] = stepsIn(step.body).flatMap((inner) => (inner.kind === "call" ? inner.site : []));
  if (!rulesOfStep(step).some(isRandom)) return [];
  return [`the ${step.kind === "loop" ? "count of the loop" : "branch"} at ${first}`];
}

function warnOfUncertainty(
  { name, validation }: RunModel,
  program: BehaviourProgram,
  findLoneRun: () => LoggedRun | undefined,
  observer: Observer,
): void {
  const parts = unique(stepsIn(program).flatMap(randomParts));
  if (parts.length > 0) {
    observer.warn({
      code: "random-behaviour",
      message: `no formula of the parameters of ${name} gives ${parts.slice(0, MAX_LISTED).join(", ")}${parts.length > MAX_LISTED ? ", …" : ""}, so it is drawn at random as in the log, and predictions are means`,
      nextStep: "If something else decides, log it as a parameter of the run. More runs help to find a formula.",
      run: name,
    });
  } else if (validation && validation.argumentsRight < MIN_RIGHT) {
    observer.warn({
      code: "unconfirmed-behaviour",
      message: `the calls of ${name} were predicted for only ${formatPercent(validation.argumentsRight, 0)} of the held-out runs, so its formulas may hold only for the logged parameters`,
      nextStep: "Log runs with more values of each parameter.",
      run: name,
    });
  } else {
    const lone = findLoneRun();
    if (!lone) return;
    observer.warn({
      code: "unconfirmed-behaviour",
      message: `one case in the workload of ${name} rests on this run alone`,
      place: lone.place,
      nextStep: "Check that the log has all of its lines, or log it again with the same parameters.",
      run: name,
    });
  }
}

interface Attempt {
  learn(part: readonly Execution[]): BehaviourProgram;
  program: BehaviourProgram;
  /** The notable ones. */
  biases: ReturnType<typeof biasOf>;
  worstBias: number;
}

interface ChosenProgram extends Attempt {
  validation: ProgramValidation | undefined;
  /** False where it has only each call's count. */
  hasOrder: boolean;
}

function chooseProgram(executions: readonly Execution[], subjects: readonly SubjectModel[]): ChosenProgram {
  const affectsCost: DiscoveryContext["affectsCost"] = (call, argument) =>
    subjects
      .flatMap((subject) => (subject.name === call ? subject.attributes : []))
      .some(({ node, fitted }) => fitted?.second || parametersIn(node).includes(argument));
  const attempt = (learner: typeof discover, readsRandomCounts: boolean): Attempt => {
    const learn = (part: readonly Execution[]): BehaviourProgram =>
      learner(part, {
        constants: commonArguments(part),
        counters: new Map(),
        depth: 0,
        affectsCost,
        readsRandomCounts,
      });
    const program = learn(executions);
    const biases = biasOf(program, executions, subjects).filter(({ bias }) => Math.abs(bias) >= NOTABLE_BIAS);
    return { learn, program, biases, worstBias: Math.max(0, ...biases.map(({ bias }) => Math.abs(bias))) };
  };
  const validated = (tried: Attempt, hasOrder: boolean): ChosenProgram => ({
    ...tried,
    validation: validateProgram(tried.program, executions, tried.learn, subjects),
    hasOrder,
  });
  // A rule that reads a drawn count shifts the mean, if the branches around it depend on that count too and do not say
  // so. Frequencies that are pooled over all counts keep it.
  const detailed = attempt(discover, true);
  const pooled = detailed.worstBias > 0 ? attempt(discover, false) : detailed;
  const blocks = validated(pooled.worstBias < detailed.worstBias ? pooled : detailed, true);
  const { figures, programError = 0 } = blocks.validation ?? {};
  if (!figures || figures.argumentsRight >= MIN_RIGHT || !(programError > NOTABLE_ERROR)) return blocks;
  const counts = validated(attempt(countCalls, false), false);
  const isSimpler = guardsOf(counts.program).length < guardsOf(blocks.program).length;
  const limit = programError * MAX_ERROR_RATIO[isSimpler ? "ifSimpler" : "otherwise"];
  return counts.validation && counts.validation.programError <= limit ? counts : blocks;
}

function learnRun(name: string, runs: LoggedRun[], subjects: readonly SubjectModel[], observer: Observer): RunModel {
  const parameters = parametersOf(runs);
  const executions = runs.map(({ parameters: given, calls }) => ({
    scope: new Map(parameters.map((own) => [own.variable, given.get(own.name) ?? own.whenUnset ?? 0])),
    calls,
  }));
  const { program, biases, validation, hasOrder } = chooseProgram(executions, subjects);
  const variables = parameters.map(({ variable }) => variable);
  const read = variablesRead(program);
  const calls = stepsIn(program).filter((step) => step.kind === "call");
  const model: RunModel = {
    name,
    count: runs.length,
    parameters: parameters.map((parameter) => ({ ...parameter, isRead: read.has(parameter.variable) })),
    workload: write.text(programLines(program, [...variables])),
    calls: Array.from(
      groupBy(calls, (call) => call.name),
      ([call, sites]) => ({ name: call, arguments: unique(sites.flatMap((site) => [...site.arguments.keys()])) }),
    ),
    gaps: gapsOf(program, variables),
    sequencesRight: shareOfSequencesRight(program, executions),
    validation: validation?.figures,
  };
  if (hasOrder) warnOfUncertainty(model, program, () => runs[loneRunOf(program, executions) ?? -1], observer);
  else {
    observer.warn({
      code: "unconfirmed-behaviour",
      message: `no loops and branches predict the calls of ${name} well, so its workload has only each call's count and mean arguments, in no true order`,
      nextStep: "Use it for totals only, and log a run near the values that you predict.",
      run: name,
    });
  }
  for (const { attribute, bias } of biases) {
    observer.warn({
      code: "biased-behaviour",
      message: `the workload of ${name} gives ${formatPercent(Math.abs(bias), 1)} ${bias > 0 ? "more" : "less"} ${attribute} than the logged calls do, since it draws independently what belongs together`,
      nextStep: "Log each call with its own @ PLACE, and what decides the calls as a parameter of the run.",
      run: name,
      bias,
    });
  }
  return model;
}

/** A model for each name of a run that makes calls. `subjects` are the fitted models of the calls' costs. */
export function learnRuns(
  runs: readonly LoggedRun[],
  subjects: readonly SubjectModel[],
  observer: Observer = silent,
): RunModel[] {
  return [...groupBy(runs, ({ name }) => name)]
    .filter(([, same]) => same.some(({ calls }) => calls.length > 0))
    .map(([name, same]) => learnRun(name, same, subjects, observer));
}

import { at, thinnedWithEnds, unique } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import type { KnownWarning, Observer } from "../../core/observer.js";
import { sum } from "../../core/statistics.js";
import { formatCount, formatNumber } from "../../core/units.js";
import type { Configuration, Value } from "../../core/values.js";
import { TooManyCombinationsError } from "../predict/engine/limits.js";
import { distinctWarnings } from "../predict/warnings.js";
import type { SearchAxis } from "./axis.js";
import { type Criterion, goalValue, namesRead, parseCriterion, parseRequirement, shortfallOf } from "./criteria.js";
import { configurationAt, paretoFront, ranked, type Score, Search, type SearchPoint } from "./search.js";
import type { Choice, EvaluatedSettings, Goal, OptimizationProblem, OptimizeOptions, Optimum } from "./types.js";

interface Task {
  problem: OptimizationProblem;
  goals: Array<Goal & { criterion: Criterion }>;
  requirements: Criterion[];
}

type Evaluation = Score & { fault?: WattomataError };

const RUNNERS_UP = 4;
const MAX_ON_FRONT = 40;

function figuresAt(
  { problem }: Task,
  chosen: Configuration,
): EvaluatedSettings & { get(name: string): Value | undefined } {
  const candidate = problem.candidate(chosen);
  const { settings, figure, unsetAs } = candidate;
  const figures = new Map<string, number>();
  const isFigure = (name: string): boolean => problem.figures.some((known) => known.name === name);
  return {
    ...candidate,
    get: (name) => (isFigure(name) ? cached(figures, name, () => figure(name)) : (settings.get(name) ?? unsetAs)),
  };
}

function evaluateChoice(task: Task, chosen: Configuration): Evaluation {
  try {
    const { get, overridden = [] } = figuresAt(task, chosen);
    return {
      costs: task.goals.map(({ criterion, maximize }) => (maximize ? -1 : 1) * goalValue(criterion, get)),
      shortfall: overridden.length + sum(task.requirements.map(({ formula }) => shortfallOf(formula, get))),
    };
  } catch (error) {
    if (!(error instanceof WattomataError) || error instanceof TooManyCombinationsError) throw error;
    return { costs: task.goals.map(() => 0), shortfall: Number.POSITIVE_INFINITY, fault: error };
  }
}

function choiceAt(task: Task, chosen: Configuration): Choice {
  const { settings, get } = figuresAt(task, chosen);
  const required = namesRead(task.requirements).filter((name) =>
    task.problem.figures.some((known) => known.name === name),
  );
  return {
    settings: Object.fromEntries(settings),
    figures: Object.fromEntries([
      ...task.goals.map(({ figure, criterion }) => [figure, goalValue(criterion, get)]),
      ...required.map((name) => [name, get(name)]),
    ]),
  };
}

function spell(values: Iterable<[string, Value]>): string {
  const shown = Array.from(
    values,
    ([name, value]) => `${name} = ${typeof value === "number" ? Number(formatNumber(value, 5)) : value}`,
  );
  return shown.slice(0, 12).join(", ") + (shown.length > 12 ? ", …" : "");
}

function infeasibleError(
  task: Task,
  axes: readonly SearchAxis[],
  trials: ReadonlyArray<SearchPoint<Evaluation>>,
): WattomataError {
  const closest = trials.reduce((a, b) => (b.score.shortfall < a.score.shortfall ? b : a));
  if (closest.score.fault) return closest.score.fault;
  const chosen = configurationAt(axes, closest.indices);
  const { overridden = [] } = figuresAt(task, chosen);
  if (overridden.length > 0) {
    return new WattomataError(`no valid configuration was found that keeps ${overridden.join(", ")} as set`, {
      nextStep: "Check what these options depend on, and what selects them.",
    });
  }
  const { settings, figures } = choiceAt(task, chosen);
  return new WattomataError(`none of ${formatCount(trials.length, "combination")} meets the requirements`, {
    nextStep: `The closest is ${spell(Object.entries(settings))}, with ${spell(Object.entries(figures))}.`,
  });
}

function taskOf(problem: OptimizationProblem, options: OptimizeOptions): Task {
  const known = [...problem.figures, ...problem.settings];
  const asked = options.goals?.length ? options.goals : [problem.defaultGoal()];
  if (asked.length > 2) {
    throw new UsageError("there are more than two goals", { nextStep: "Turn the others into requirements." });
  }
  const goals = asked.map(({ figure, maximize = false }) => {
    const criterion = parseCriterion(figure, known);
    return { figure: criterion.figure?.name ?? figure, maximize, criterion };
  });
  return { problem, goals, requirements: (options.require ?? []).map((text) => parseRequirement(text, known)) };
}

/** Different choices may take effect as the same settings. */
function firstDistinct(
  trials: ReadonlyArray<SearchPoint<Evaluation>>,
  choiceOf: (trial: SearchPoint<Evaluation>) => Choice,
): Choice[] {
  const choices = new Map<string, Choice>();
  for (const trial of trials) {
    const choice = choiceOf(trial);
    choices.set(JSON.stringify(choice.settings), choice);
    if (choices.size > RUNNERS_UP) break;
  }
  return [...choices.values()];
}

function notRunnable(axes: readonly SearchAxis[], trials: ReadonlyArray<SearchPoint<Evaluation>>): KnownWarning[] {
  const faulty = trials.filter(({ score }) => score.fault);
  const [example] = faulty;
  if (!example?.score.fault) return [];
  const { reason, place } = example.score.fault;
  const message = `${faulty.length} of ${formatCount(trials.length, "combination")} cannot run, such as ${spell(configurationAt(axes, example.indices))}: ${reason}`;
  return [{ code: "not-runnable", message, place, nextStep: "They were left out." }];
}

function noEffect({ goals }: Task, feasible: ReadonlyArray<SearchPoint<Evaluation>>): KnownWarning[] {
  const { costs } = at(feasible, 0).score;
  const isSame = ({ score }: SearchPoint<Evaluation>): boolean =>
    score.costs.every((cost, goal) => cost === costs[goal]);
  if (feasible.length === 1 || !feasible.every(isSame)) return [];
  const message = `every choice gives the same ${goals.map(({ figure }) => figure).join(" and ")}`;
  const nextStep = "Check that the choice reaches the device, and that no call such as init sets it anew.";
  return [{ code: "no-effect", message, nextStep }];
}

/** A workload varies such a name, and a model keeps it fixed. */
function setAndVaried(axes: readonly SearchAxis[], { set, vary }: OptimizeOptions): KnownWarning[] {
  return [...(vary?.keys() ?? [])]
    .filter((name) => set?.has(name))
    .map((name) => ({
      code: "unused-setting",
      message: `${name} is both set and varied, and ${axes.some((axis) => axis.name === name) ? "--set" : "--vary"} is ignored`,
      nextStep: "Leave one of them out.",
    }));
}

export function solve(problem: OptimizationProblem, options: OptimizeOptions, observer: Observer): Optimum {
  const task = taskOf(problem, options);
  const read = namesRead([...task.goals.map(({ criterion }) => criterion), ...task.requirements]);
  const axes = problem.axesFor(read);
  const { maxTrials } = problem;
  for (const warning of setAndVaried(axes, options)) observer.warn(warning);
  const search = new Search(
    axes,
    (chosen) => evaluateChoice(task, chosen),
    { maxTrials, seed: options.seed ?? 1 },
    observer,
  );
  search.run(task.goals.length);
  const trials = [...search.trials.values()];
  const feasible = ranked(trials);
  if (feasible.length === 0) throw infeasibleError(task, axes, trials);
  const exhaustive = search.combinations <= maxTrials;
  const choiceOf = ({ indices }: SearchPoint<Evaluation>): Choice => choiceAt(task, configurationAt(axes, indices));
  const choices =
    task.goals.length === 2
      ? thinnedWithEnds(paretoFront(trials), exhaustive ? maxTrials : MAX_ON_FRONT).map(choiceOf)
      : firstDistinct(exhaustive ? feasible : feasible.slice(0, 1), choiceOf);
  for (const warning of [...notRunnable(axes, trials), ...noEffect(task, feasible)]) observer.warn(warning);
  const offered = task.goals.length === 2 ? choices : choices.slice(0, 1);
  const warnings = offered.flatMap(({ settings }) => problem.warningsAt(new Map(Object.entries(settings)), read));
  for (const warning of distinctWarnings(warnings)) observer.warn(warning);
  const shown = unique(choices.flatMap(({ settings, figures }) => [...Object.keys(settings), ...Object.keys(figures)]));
  const units = [...problem.settings, ...problem.figures].filter(({ name, unit }) => unit && shown.includes(name));
  return {
    goals: task.goals.map(({ figure, maximize }) => ({ figure, maximize })),
    units: Object.fromEntries(units.map(({ name, unit = "" }) => [name, unit])),
    choices,
    tried: trials.length,
    feasible: feasible.length,
    exhaustive,
  };
}

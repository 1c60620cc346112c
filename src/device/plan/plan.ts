import { at, range, unique } from "../../core/arrays.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import { type KnownWarning, type Observer, silent } from "../../core/observer.js";
import { type Random, seededRandom } from "../../core/random.js";
import { formatCount } from "../../core/units.js";
import { transitionNamed } from "../automaton/step.js";
import type { Automaton } from "../automaton/types.js";
import { coverBranches, coverEvaluations, coverSteps, minCoverCalls } from "./cover.js";
import { type Coverage, coverageOf } from "./coverage.js";
import { designSize, designSteps, type ExperimentalDesign, fullFactorial, screening } from "./designs.js";
import { Enumeration } from "./exhaustive.js";
import { Goals } from "./goals.js";
import { checkPlanSize, DEFAULT_MAX_CALLS } from "./limits.js";
import { randomSteps } from "./random-walk.js";
import type { WalkStep } from "./route.js";
import { type Action, searchSpaceOf } from "./space.js";
import { sweepSteps } from "./sweep.js";
import { type Plan, type PlanOptions, STRATEGIES, type Strategy } from "./types.js";
import { endingInStableStates, runsOf } from "./walk.js";

interface Planning {
  goals: Goals;
  options: PlanOptions & typeof PLAN_DEFAULTS;
  random: Random;
  warn(warning: KnownWarning): void;
}

export const PLAN_DEFAULTS = {
  strategy: "cover" as Strategy,
  repeat: 3,
  seed: 1,
  depth: 3,
  length: 200,
  maxCalls: DEFAULT_MAX_CALLS,
};
const MAX_DEPTH = 1000;
/** Beyond this many repetitions, the orders are reused. */
const MAX_COVER_ORDERS = 5;
/** One walk of `cover` then takes some seconds, and about ten minutes. */
const [SLOW_EVALUATIONS, MAX_EVALUATIONS] = [15e6, 1.5e9];
const SLOW_BRANCHES = 1e6;

/** The options that only some strategies read. Given to another, they would be silently ignored. */
const STRATEGY_OPTIONS: ReadonlyArray<[option: keyof PlanOptions, flag: string, strategies: Strategy[]]> = [
  ["depth", "--depth", ["exhaustive"]],
  ["traceFilter", "--trace-filter", ["exhaustive"]],
  ["calls", "--calls", ["full", "screen"]],
  ["length", "--length", ["random"]],
];

function isReachable(goals: Goals, action: Action): boolean {
  return [...action.destinations.keys()].some((state) => goals.reachable[goals.edgeCell(action, state)]);
}

function byDesign(design: ExperimentalDesign, { goals, options, random, warn }: Planning): WalkStep[][] {
  const { automaton, actions } = goals.space;
  const named = options.calls?.map((name) => transitionNamed(automaton, name));
  const chosen = actions.filter((action) => isReachable(goals, action) && (named?.includes(action.transition) ?? true));
  checkPlanSize(
    options.repeat * designSize(goals, design, chosen),
    options.maxCalls,
    "Name fewer --calls, use --shrink or --strategy cover",
  );
  const walks = range(options.repeat).map(() => designSteps(goals, design, chosen, random));
  const { unreachable } = at(walks, 0);
  if (unreachable > 0) {
    warn({
      code: "unreachable-configurations",
      message: `no run can reach ${formatCount(unreachable, "configuration")} of the design, so the plan leaves them out`,
      nextStep: "If guards or zipped arguments are meant to rule them out, nothing is wrong.",
    });
  }
  return walks.map(({ steps }) => steps);
}

function checkCoverSize({ goals, options: { repeat, maxCalls } }: Planning): void {
  checkPlanSize(
    repeat * Math.max(1, minCoverCalls(goals)),
    maxCalls,
    "List fewer values, lower --repeat, use --shrink",
  );
}

function checkCoverEffort({ goals, warn }: Planning): void {
  const evaluations = coverEvaluations(goals);
  const nextStep = "List fewer values, or use --strategy sweep, which covers the same and plans quickly.";
  if (evaluations > MAX_EVALUATIONS)
    throw new WattomataError("the lists of values are too long for cover", { nextStep });
  if (evaluations > SLOW_EVALUATIONS)
    warn({ code: "slow-plan", message: "with lists of values this long, planning may take minutes", nextStep });
  else if (coverBranches(goals) > SLOW_BRANCHES) {
    const message = "with this many calls allowed in one state, planning may take minutes";
    warn({ code: "slow-plan", message, nextStep: "Make an argument of what the calls differ in, or split the file." });
  }
}

function repeatedWalks(walk: typeof coverSteps, { goals, options: { repeat }, random }: Planning): WalkStep[][] {
  const orders = range(Math.min(repeat, MAX_COVER_ORDERS)).map(() => walk(goals, random));
  return range(repeat).map((repetition) => at(orders, repetition % orders.length));
}

/** Each gives the steps of every repetition, in orders of their own: else warming up would pass for a parameter's effect. */
const REPETITIONS: Record<Strategy, (planning: Planning) => WalkStep[][]> = {
  cover(planning) {
    checkCoverSize(planning);
    checkCoverEffort(planning);
    return repeatedWalks(coverSteps, planning);
  },
  sweep(planning) {
    checkCoverSize(planning);
    return repeatedWalks(sweepSteps, planning);
  },
  exhaustive({ goals, options: { depth, traceFilter, repeat, maxCalls }, random }) {
    const runs = new Enumeration(goals.space, depth, traceFilter).runs(repeat, maxCalls);
    return range(runs.length > 0 ? repeat : 0).map(() => random.shuffled(runs).flat());
  },
  full: (planning) => byDesign(fullFactorial, planning),
  screen: (planning) => byDesign(screening, planning),
  random({ goals, options: { length, repeat, maxCalls }, random }) {
    checkPlanSize(repeat * length, maxCalls, "Lower --length or --repeat");
    return range(repeat).map(() => randomSteps(goals.space, length, random));
  },
};

function checkedOptions(given: PlanOptions): Planning["options"] {
  const options = {
    ...PLAN_DEFAULTS,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
  if (!STRATEGIES.includes(options.strategy)) throw new UsageError(`there is no strategy "${options.strategy}"`);
  if (!Number.isInteger(options.repeat) || options.repeat < 1)
    throw new UsageError("--repeat must be a whole number from 1");
  if (options.depth > MAX_DEPTH) throw new UsageError(`--depth is limited to ${MAX_DEPTH}`);
  for (const [option, flag, strategies] of STRATEGY_OPTIONS) {
    if (given[option] === undefined || strategies.includes(options.strategy)) continue;
    throw new UsageError(`${flag} has no effect on the strategy ${options.strategy}`, {
      nextStep: `Add --strategy ${strategies.join(" or ")}, or leave ${flag} out.`,
    });
  }
  return options;
}

/** Chooses the runs of a benchmark. The same automaton and options give the same plan, in every release. */
export function planRuns(
  automaton: Automaton,
  given: PlanOptions = {},
  observer: Observer = silent,
): Plan & { coverage: Coverage } {
  const options = checkedOptions(given);
  const warn = (warning: KnownWarning): void => observer.warn(warning);
  const goals = new Goals(searchSpaceOf(automaton, options.shrink));
  const unreachable = unique(
    goals.space.actions.filter((action) => !isReachable(goals, action)).map(({ transition }) => transition.name),
  );
  if (unreachable.length > 0) {
    warn({
      code: "call-never-made",
      message: `no run can make ${unreachable.join(", ")}`,
      nextStep: "Check that its source states can be reached, and that its guard can hold without a return value.",
    });
  }
  const repetitions = REPETITIONS[options.strategy]({ goals, options, random: seededRandom(options.seed), warn });
  const steps = repetitions.flatMap((repetition) => endingInStableStates(goals.space, repetition));
  checkPlanSize(steps.filter((step) => step !== "reset").length, options.maxCalls, "List fewer values, lower --repeat");
  const runs = runsOf(steps);
  if (runs.length === 0) {
    throw new WattomataError("the plan is empty: no run fits the automaton and the options", {
      nextStep: "Check that a call leaves UNINITIALIZED, and that --depth and --trace-filter allow a run.",
    });
  }
  return { runs, coverage: coverageOf(goals, steps) };
}

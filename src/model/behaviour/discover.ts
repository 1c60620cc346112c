// Builds a program from logged runs: the cuts give its blocks, and a rule is learned for each count, branch and argument.
import { at, range, unique } from "../../core/arrays.js";
import { call, number } from "../../core/formula/build.js";
import type { Formula } from "../../core/formula/types.js";
import { partsOf } from "../../core/formula/walk.js";
import { sum } from "../../core/statistics.js";
import type { Configuration } from "../../core/values.js";
import { variableName } from "../../core/workload-text.js";
import type { LoggedCall } from "../dataset/types.js";
import { UNSET_KEY } from "../evaluate.js";
import {
  alternativesOf,
  consecutivePartsOf,
  joinDependent,
  loopCutsOf,
  type PassStarts,
  passStartsWhere,
} from "./cuts.js";
import {
  type BehaviourProgram,
  type BehaviourStep,
  isRandom,
  leavesOfRule,
  type Rule,
  type RuleExample,
  rulesOfStep,
  stepsIn,
} from "./program.js";
import { learnRule } from "./rule.js";
import { distinctExamples } from "./sample.js";
import type { Vocabulary } from "./terms.js";

/** The calls of one execution of a block, with the variables in scope there. */
export interface Execution {
  scope: Configuration;
  calls: readonly LoggedCall[];
}

export interface DiscoveryContext extends Vocabulary {
  /** Whether a model of the call's cost reads the argument. */
  affectsCost(call: string, argument: string): boolean;
  /** Whether a loop's body may read the counter and the count, where the count is drawn at random. */
  readsRandomCounts: boolean;
  /** The number of blocks around. */
  depth: number;
}

const COUNTERS = ["i", "j", "k", "l"];
const LENGTHS = ["n", "m", "p", "q"];
/** Deeper blocks are not grouped, since a workload's nesting is limited. */
const MAX_GROUPED_DEPTH = 20;
const MAX_UNROLLED = 8;
const MAX_CHAINED = 6;
const STEP_BITS = 4;

function shortest(programs: readonly BehaviourProgram[]): BehaviourProgram {
  const bitsOf = (program: BehaviourProgram): number =>
    sum(stepsIn(program).map((step) => STEP_BITS + sum(rulesOfStep(step).map(({ bits }) => bits))));
  return programs.reduce((best, program) => (bitsOf(program) < bitsOf(best) ? program : best));
}

const sitesOf = (executions: readonly Execution[]): string[][] =>
  executions.map(({ calls }) => calls.map(({ site }) => site));

/** Each execution is one call. An argument that is random and costs nothing, such as an address, is left out. */
export function callStep(
  executions: readonly Execution[],
  context: DiscoveryContext,
  summarised = (examples: RuleExample[]): RuleExample[] => examples,
): BehaviourStep {
  const { name, site } = at(at(executions, 0).calls, 0);
  const names = unique(executions.flatMap(({ calls }) => [...at(calls, 0).arguments.keys()]));
  const rules = names.flatMap((argument): Array<[string, Rule]> => {
    const examples = summarised(
      executions.map(({ scope, calls }) => ({
        scope,
        value: at(calls, 0).arguments.get(argument) ?? UNSET_KEY,
      })),
    );
    const affectsCost = context.affectsCost(name, argument);
    if (!affectsCost && !distinctExamples(examples)) return [];
    const rule = learnRule(examples, "quantity", context);
    return affectsCost || !isRandom(rule) ? [[argument, rule]] : [];
  });
  return { kind: "call", name, site, arguments: new Map(rules) };
}

function branchStep(
  executions: readonly Execution[],
  isTaken: (execution: Execution) => boolean,
  context: DiscoveryContext,
): BehaviourStep & { kind: "branch" } {
  const examples = executions.map((execution) => ({ scope: execution.scope, value: Number(isTaken(execution)) }));
  const inner = { ...context, depth: context.depth + 1 };
  const side = (value: number): BehaviourProgram =>
    discover(
      executions.filter((_, row) => at(examples, row).value === value),
      inner,
    );
  return { kind: "branch", taken: learnRule(examples, "category", context), body: side(1), otherwise: side(0) };
}

function mayBeFraction(formula: Formula): boolean {
  if (formula.kind === "call") return ["min", "max"].includes(formula.name) && formula.operands.some(mayBeFraction);
  if (formula.kind !== "binary") return formula.kind === "number" && !Number.isInteger(formula.value);
  return formula.operator === "/" || mayBeFraction(formula.left) || mayBeFraction(formula.right);
}

/** A count must be whole and not negative, also for values that the log lacks. */
function asCount(rule: Rule): Rule {
  if ("guard" in rule) return { ...rule, yes: asCount(rule.yes), no: asCount(rule.no) };
  if (isRandom(rule)) return rule;
  const whole = mayBeFraction(rule.formula) ? call("ceil", rule.formula) : rule.formula;
  const subtracts = partsOf(whole).some((part) => "operator" in part && part.operator === "-");
  const isLimited = whole.kind === "call" && whole.name === "max";
  return { ...rule, formula: subtracts && !isLimited ? call("max", number(0), whole) : whole };
}

export function countRule(
  executions: readonly Execution[],
  counts: readonly number[],
  context: DiscoveryContext,
): Rule {
  const examples = executions.map(({ scope }, row) => ({ scope, value: at(counts, row) }));
  return asCount(learnRule(examples, "count", context));
}

/** A loop, or its passes one after the other where they are few and differ, as the uses of a shared helper do. */
function loopOrUnrolled(
  executions: readonly Execution[],
  starts: PassStarts,
  context: DiscoveryContext,
): BehaviourProgram {
  const taken = [...at(executions, 0).scope.keys()];
  const counter = variableName(COUNTERS[context.counters.size] ?? "i", taken);
  const length = variableName(LENGTHS[context.counters.size] ?? "n", taken);
  const counts = starts.map((own) => own.length);
  const passes = executions.map(({ calls }, row) =>
    at(starts, row).map((start, pass) => calls.slice(start, at(starts, row)[pass + 1])),
  );
  const count = countRule(executions, counts, context);
  // The size that a count divides by is likely to return in the body.
  const sizes = leavesOfRule(count).flatMap(({ formula }) =>
    partsOf(formula).flatMap((part) => (part.kind === "number" ? part.value : [])),
  );
  const constants = unique([...context.constants, ...sizes.filter(Number.isInteger)]);
  const isReadable = context.readsRandomCounts || !isRandom(count);
  const body = discover(
    executions.flatMap(({ scope }, row) =>
      at(passes, row).map((calls, pass) => ({
        calls,
        scope: new Map(scope).set(counter, isReadable ? pass : 0).set(length, isReadable ? at(counts, row) : 0),
      })),
    ),
    { ...context, constants, depth: context.depth + 1, counters: new Map(context.counters).set(counter, length) },
  );
  const loop: BehaviourProgram = [{ kind: "loop", count, counter, length, body, loggedCounts: counts }];
  const [fixed = 0, other] = unique(counts);
  const isUniform = stepsIn(body).every((step) => rulesOfStep(step).every((rule) => !("guard" in rule)));
  if (other !== undefined || fixed > MAX_UNROLLED || isUniform) return loop;
  const unrolled = range(fixed).flatMap((pass) =>
    discover(
      executions.map(({ scope }, row) => ({ scope, calls: at(at(passes, row), pass) })),
      context,
    ),
  );
  return shortest([loop, unrolled]);
}

/** Calls in no order that loops explain end as one loop over a choice of all sites. */
function looped(executions: readonly Execution[], context: DiscoveryContext): BehaviourProgram {
  const sequences = sitesOf(executions);
  const nesting = context.counters.size;
  const cuts = nesting < COUNTERS.length - 1 ? loopCutsOf(sequences) : [passStartsWhere(sequences, () => true)];
  return shortest(cuts.slice(nesting < 2 ? 0 : -1).map((starts) => loopOrUnrolled(executions, starts, context)));
}

/** A branch, or a loop that may run no pass at all. */
function optional(executions: readonly Execution[], context: DiscoveryContext): BehaviourProgram {
  const branch = branchStep(executions, ({ calls }) => calls.length > 0, context);
  const [loop, next] = branch.body;
  if (loop?.kind !== "loop" || next) return [branch];
  let entered = 0;
  const loggedCounts = executions.map(({ calls }) => (calls.length > 0 ? at(loop.loggedCounts, entered++) : 0));
  return shortest([[branch], [{ ...loop, count: countRule(executions, loggedCounts, context), loggedCounts }]]);
}

export function discover(executions: readonly Execution[], context: DiscoveryContext): BehaviourProgram {
  if (executions.every(({ calls }) => calls.length === 0)) return [];
  if (executions.some(({ calls }) => calls.length === 0)) return optional(executions, context);
  const sequences = sitesOf(executions);
  const alternatives = alternativesOf(sequences);
  if (alternatives.length > 1) {
    const first = alternatives.slice(0, alternatives.length > MAX_CHAINED ? alternatives.length >> 1 : 1);
    return [branchStep(executions, ({ calls }) => first.some((sites) => sites.has(at(calls, 0).site)), context)];
  }
  const parts = consecutivePartsOf(sequences);
  if (parts.length === 1) {
    return sequences.every(({ length }) => length === 1)
      ? [callStep(executions, context)]
      : looped(executions, context);
  }
  return (context.depth < MAX_GROUPED_DEPTH ? joinDependent(parts, sequences) : parts).flatMap((sites) =>
    discover(
      executions.map(({ scope, calls }) => ({ scope, calls: calls.filter(({ site }) => sites.has(site)) })),
      context,
    ),
  );
}

// A learned program as text in the workload language.
import { at } from "../../core/arrays.js";
import { binary, number } from "../../core/formula/build.js";
import type { BinaryOperator, Formula } from "../../core/formula/types.js";
import { rewriteFormula } from "../../core/formula/walk.js";
import { sum } from "../../core/statistics.js";
import * as write from "../../core/workload-text.js";
import { UNSET_KEY } from "../evaluate.js";
import {
  type BehaviourProgram,
  type BehaviourStep,
  isRandom,
  leavesOfRule,
  type Rule,
  type RuleLeaf,
  renamed,
  variablesRead,
} from "./program.js";
import type { RunModel } from "./types.js";

/** A call is written once for each combination of its arguments' cases, up to this many. */
const MAX_CASES = 16;
const OPPOSITES: Partial<Record<BinaryOperator, BinaryOperator>> = { "==": "!=", "!=": "==", ">": "<=" };

const isNumber = (formula: Formula, value: number): boolean => formula.kind === "number" && formula.value === value;

function negated(guard: Formula): Formula {
  const operator = guard.kind === "binary" && OPPOSITES[guard.operator];
  return operator ? { ...guard, operator } : { kind: "unary", operator: "not", operand: guard };
}

/** A rule as one expression: the sum of its cases, each times its guard. */
function ruleFormula(rule: Rule, ofLeaf: (leaf: RuleLeaf) => Formula): Formula {
  if (!("guard" in rule)) return ofLeaf(rule);
  const cases = [
    [rule.guard.formula, ruleFormula(rule.yes, ofLeaf)],
    [negated(rule.guard.formula), ruleFormula(rule.no, ofLeaf)],
  ] as const;
  const [first = number(0), second] = cases
    .filter(([, value]) => !isNumber(value, 0))
    .map(([guard, value]) => (isNumber(value, 1) ? guard : binary(guard, "*", value)));
  return second ? binary(first, "+", second) : first;
}

function ruleCode(rule: Rule): write.WorkloadCode {
  const draws: write.WorkloadCode[] = [];
  const formula = ruleFormula(rule, ({ formula: own, outcomes, draw }) => {
    const operands = draw?.operands.map((operand) => write.expression(operand)) ?? [];
    const code = draw ? write.draw(draw.name, ...operands) : outcomes && write.choice(outcomes);
    const index = code ? draws.push(code) - 1 : 0;
    return rewriteFormula(own, (part) => (part.kind === "argument" ? { ...part, index } : part));
  });
  return write.expression(formula, draws);
}

/** The condition under which a rule gives a leaf that `isWanted`, or a constant. */
function conditionFor(rule: Rule, isWanted: (leaf: RuleLeaf) => boolean): Formula | boolean {
  if (!("guard" in rule)) return isWanted(rule);
  const [guard, opposite] = [rule.guard.formula, negated(rule.guard.formula)];
  const [yes, no] = [conditionFor(rule.yes, isWanted), conditionFor(rule.no, isWanted)];
  const join = (first: Formula, operator: "and" | "or", second: Formula | boolean): Formula =>
    typeof second === "boolean" ? first : binary(first, operator, second);
  if (yes === no) return yes;
  if (yes === true) return join(guard, "or", no);
  if (no === true) return join(opposite, "or", yes);
  if (yes === false) return join(opposite, "and", no);
  if (no === false) return join(guard, "and", yes);
  return binary(join(guard, "and", yes), "or", join(opposite, "and", no));
}

function probabilityOf({ formula, outcomes }: RuleLeaf): number {
  if (!outcomes) return Number(isNumber(formula, 1));
  return sum(outcomes.map(({ value, weight }) => Number(value) * weight)) / sum(outcomes.map(({ weight }) => weight));
}

function branchLines({ taken, ...step }: BehaviourStep & { kind: "branch" }, declared: string[]): write.WorkloadLines {
  const [body, otherwise] = [programLines(step.body, declared), programLines(step.otherwise, declared)];
  const isPossible = (leaf: RuleLeaf): boolean => leaf.draw !== undefined || probabilityOf(leaf) > 0;
  const condition = conditionFor(taken, isPossible);
  const possible = leavesOfRule(taken).filter(isPossible);
  const first = at(possible, 0);
  const chance = first.draw ? write.expression(at(first.draw.operands, 0)) : write.percent(probabilityOf(first));
  if (!("guard" in taken)) return write.chance(chance, body, otherwise);
  if (typeof condition !== "boolean") {
    if (!isRandom(taken)) return write.when(write.expression(condition), body, otherwise);
    if (possible.length === 1 && otherwise.length === 0)
      return write.when(write.expression(condition), write.chance(chance, body));
  }
  const probability = ruleFormula(
    taken,
    (leaf) => leaf.draw?.operands[0] ?? number(Number(probabilityOf(leaf).toPrecision(4))),
  );
  return write.chance(write.expression(probability), body, otherwise);
}

/** Cases become branches around the call. Text has no arithmetic, so its cases always do. */
function callLines(name: string, rules: ReadonlyMap<string, Rule>, cases = 1): write.WorkloadLines {
  const isText = ({ formula, outcomes = [] }: RuleLeaf): boolean =>
    formula.kind === "text" || formula.kind === "name" || outcomes.some(({ value }) => typeof value === "string");
  const split = [...rules.values()].find(
    (rule) => "guard" in rule && (cases < MAX_CASES || leavesOfRule(rule).some(isText)),
  );
  if (split && "guard" in split) {
    const guard = write.expression(split.guard.formula);
    const side = (which: "yes" | "no"): write.WorkloadLines => {
      const decided = (rule: Rule): Rule =>
        "guard" in rule && write.expression(rule.guard.formula).code === guard.code ? rule[which] : rule;
      return callLines(name, new Map([...rules].map(([argument, rule]) => [argument, decided(rule)])), 2 * cases);
    };
    return write.when(guard, side("yes"), side("no"));
  }
  const isUnset = (rule: Rule): boolean =>
    "formula" in rule && rule.formula.kind === "text" && rule.formula.value === UNSET_KEY;
  const set = [...rules].filter(([, rule]) => !isUnset(rule));
  return write.call(name, new Map(set.map(([argument, rule]) => [argument, ruleCode(rule)])));
}

function loopLines(
  { count, counter, length, body }: BehaviourStep & { kind: "loop" },
  declared: string[],
): write.WorkloadLines {
  const read = variablesRead(body);
  const loop = (passes: write.WorkloadCode, steps: BehaviourProgram): write.WorkloadLines =>
    write.repeat(passes, programLines(steps, declared), read.has(counter) ? counter : undefined);
  if (!read.has(length)) return loop(ruleCode(count), body);
  if ("formula" in count && count.formula.kind === "name")
    return loop(ruleCode(count), renamed(body, length, count.formula.name));
  let name = length;
  for (let suffix = 2; declared.includes(name); suffix++) name = `${length}${suffix}`;
  declared.push(name);
  return [...write.variable(name, ruleCode(count)), ...loop({ code: name }, renamed(body, length, name))];
}

/** `declared` holds the variables' names so far, and gains those that the lines declare. */
export function programLines(program: BehaviourProgram, declared: string[]): write.WorkloadLines {
  return program.flatMap((step) => {
    if (step.kind === "call") return callLines(step.name, step.arguments);
    return step.kind === "loop" ? loopLines(step, declared) : branchLines(step, declared);
  });
}

/** A run as a workload file of its own. Its variables start at their middle logged value. */
export function runWorkloadText({ name, parameters, workload }: RunModel): string {
  const declared = parameters
    .filter(({ isRead }) => isRead)
    .flatMap(({ variable, values }) => write.variable(variable, at(values, (values.length - 1) >> 1), values));
  return write.text(write.comment(`The calls of one run of ${name}`), declared) + workload;
}

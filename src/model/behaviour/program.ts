import { evaluateFormula } from "../../core/formula/evaluate.js";
import type { Formula } from "../../core/formula/types.js";
import { namesIn, rewriteFormula } from "../../core/formula/walk.js";
import type { Configuration, Value } from "../../core/values.js";

/** A count, an argument or a branch taken (1) or not (0), with the variables that were in scope. */
export interface RuleExample {
  scope: Configuration;
  value: Value;
}

export interface Frequency {
  value: Value;
  weight: number;
}

export interface RuleLeaf {
  formula: Formula;
  /** Set if it is random: the formula's argument is drawn from these. */
  outcomes?: Frequency[];
  /** Or from a distribution of the workload language. A branch is taken if its first trial succeeds. */
  draw?: { name: "geometric" | "integer"; operands: Formula[] };
  /** Its description length, with that of the examples given it. */
  bits: number;
}

export interface Guard {
  formula: Formula;
  /** Of a threshold: the nearest examples on its two sides, where values between them are possible. */
  gap?: { formula: Formula; low: number; high: number };
  bits: number;
}

/** A decision tree that gives a value from the variables in scope. */
export type Rule = RuleLeaf | { guard: Guard; yes: Rule; no: Rule; bits: number };

export type BehaviourStep =
  | { kind: "call"; name: string; site: string; arguments: ReadonlyMap<string, Rule> }
  | { kind: "branch"; taken: Rule; body: BehaviourProgram; otherwise: BehaviourProgram }
  /** In the body, the variable `counter` counts the passes from 0, and `length` is their number. */
  | {
      kind: "loop";
      count: Rule;
      counter: string;
      length: string;
      body: BehaviourProgram;
      loggedCounts: readonly number[];
    };

export type BehaviourProgram = readonly BehaviourStep[];

export function valueIn(formula: Formula, scope: Configuration, drawn?: Value): Value | undefined {
  return evaluateFormula(formula, { name: (name) => scope.get(name), arguments: [drawn] });
}

export function leavesOfRule(rule: Rule): RuleLeaf[] {
  return "guard" in rule ? [...leavesOfRule(rule.yes), ...leavesOfRule(rule.no)] : [rule];
}

export function guardsOfRule(rule: Rule): Guard[] {
  return "guard" in rule ? [rule.guard, ...guardsOfRule(rule.yes), ...guardsOfRule(rule.no)] : [];
}

export function isRandom(rule: Rule): boolean {
  return leavesOfRule(rule).some(({ outcomes, draw }) => outcomes ?? draw);
}

export function hasRandomRule(program: BehaviourProgram): boolean {
  return stepsIn(program).flatMap(rulesOfStep).some(isRandom);
}

/** The variables that a leaf or a guard reads. */
export function namesRead({ formula, draw }: Pick<RuleLeaf, "formula" | "draw">): string[] {
  return [formula, ...(draw?.operands ?? [])].flatMap(namesIn);
}

/** The steps and all within them. */
export function stepsIn(program: BehaviourProgram): BehaviourStep[] {
  return program.flatMap((step) => {
    if (step.kind === "call") return step;
    return [step, ...stepsIn(step.body), ...(step.kind === "branch" ? stepsIn(step.otherwise) : [])];
  });
}

export function rulesOfStep(step: BehaviourStep): Rule[] {
  return step.kind === "call" ? [...step.arguments.values()] : [step.kind === "loop" ? step.count : step.taken];
}

/** The program with another name for a variable. */
export function renamed(program: BehaviourProgram, from: string, to: string): BehaviourProgram {
  const inFormula = (formula: Formula): Formula =>
    rewriteFormula(formula, (part) => (part.kind === "name" && part.name === from ? { ...part, name: to } : part));
  const inRule = (rule: Rule): Rule => {
    if (!("guard" in rule)) {
      const draw = rule.draw && { ...rule.draw, operands: rule.draw.operands.map(inFormula) };
      return { ...rule, formula: inFormula(rule.formula), draw };
    }
    const guard = { ...rule.guard, formula: inFormula(rule.guard.formula) };
    return { ...rule, guard, yes: inRule(rule.yes), no: inRule(rule.no) };
  };
  return program.map((step) => {
    if (step.kind === "call")
      return { ...step, arguments: new Map(Array.from(step.arguments, ([name, rule]) => [name, inRule(rule)])) };
    const body = renamed(step.body, from, to);
    if (step.kind === "loop") return { ...step, count: inRule(step.count), body };
    return { ...step, taken: inRule(step.taken), body, otherwise: renamed(step.otherwise, from, to) };
  });
}

export function variablesRead(program: BehaviourProgram): Set<string> {
  const parts = stepsIn(program)
    .flatMap(rulesOfStep)
    .flatMap((rule) => [...guardsOfRule(rule), ...leavesOfRule(rule)]);
  return new Set(parts.flatMap(namesRead));
}

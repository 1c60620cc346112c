import type { Random } from "../../core/random.js";
import { sum } from "../../core/statistics.js";
import type { Configuration, Value } from "../../core/values.js";
import type { LoggedCall } from "../dataset/types.js";
import { type BehaviourProgram, type Frequency, type Rule, type RuleLeaf, valueIn } from "./program.js";

export type PredictedCall = Omit<LoggedCall, "measured">;

function pick(outcomes: readonly Frequency[], random?: Random): Value | undefined {
  if (!random) return outcomes.reduce((best, outcome) => (outcome.weight > best.weight ? outcome : best)).value;
  let left = random.uniform() * sum(outcomes.map(({ weight }) => weight));
  for (const { value, weight } of outcomes) {
    left -= weight;
    if (left <= 0) return value;
  }
  return outcomes.at(-1)?.value;
}

/** The value below which this share of the distribution lies. */
function quantileOf({ name, operands }: NonNullable<RuleLeaf["draw"]>, scope: Configuration, share: number): number {
  const [first = 0, second = 0] = operands.map((operand) => valueIn(operand, scope) as number);
  if (name === "integer") return first + Math.floor(share * (second - first + 1));
  return first > 0 ? Math.max(1, Math.ceil(Math.log1p(-share) / Math.log1p(-first))) : Number.POSITIVE_INFINITY;
}

/** The calls of one run: drawn with `random`, or else the typical one at each step. It stops after `limit` passes. */
export function execute(
  program: BehaviourProgram,
  variables: Configuration,
  limit: number,
  random?: Random,
  onCase?: (rule: Rule) => void,
): PredictedCall[] {
  const calls: PredictedCall[] = [];
  let passes = 0;
  const apply = (rule: Rule, scope: Configuration): Value => {
    if ("guard" in rule) {
      const side = valueIn(rule.guard.formula, scope) ? rule.yes : rule.no;
      onCase?.(side);
      return apply(side, scope);
    }
    const { formula, outcomes, draw } = rule;
    const drawn = draw ? quantileOf(draw, scope, random?.uniform() ?? 0.5) : outcomes && pick(outcomes, random);
    return valueIn(formula, scope, drawn) ?? Number.NaN;
  };
  const run = (steps: BehaviourProgram, scope: Configuration): void => {
    for (const step of steps) {
      if (step.kind === "call") {
        const values = Array.from(step.arguments, ([name, rule]) => [name, apply(rule, scope)] as const);
        calls.push({ name: step.name, site: step.site, arguments: new Map(values) });
      } else if (step.kind === "branch") run(apply(step.taken, scope) ? step.body : step.otherwise, scope);
      else {
        const count = apply(step.count, scope) as number;
        const inner = new Map(scope).set(step.length, count);
        for (let pass = 0; pass < count && passes++ < limit; pass++) run(step.body, inner.set(step.counter, pass));
      }
    }
  };
  run(program, variables);
  return calls;
}

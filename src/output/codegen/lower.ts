import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { binary, number } from "../../core/formula/build.js";
import type { Formula } from "../../core/formula/types.js";
import { namesIn } from "../../core/formula/walk.js";
import type { Value } from "../../core/values.js";
import { UNSET_KEY } from "../../model/evaluate.js";
import type { AnalyticNode, EnsembleNode, ModelNode, ScalarSplitNode, SplitNode } from "../../model/nodes.js";
import { chainOf, comparisonIn, type Decision, valueOfKey } from "./conditions.js";
import { simplify } from "./simplify.js";
import type { Branch, ParameterDomain, Routine, Test } from "./types.js";

// Turns a model's tree into tests and formulas that every language can spell. It mirrors `evaluateNode`.

/** Halving keeps the sum of a thousand trees within the nesting that compilers allow. */
function sumOf(terms: readonly Formula[]): Formula {
  if (terms.length <= 1) return terms[0] ?? number(0);
  const half = Math.ceil(terms.length / 2);
  return binary(sumOf(terms.slice(0, half)), "+", sumOf(terms.slice(half)));
}

function narrowed(
  region: ParameterDomain,
  name: string,
  keep: (value: Value) => boolean,
  otherwise: Value,
): ParameterDomain {
  const values = region.get(name)?.filter(keep) ?? [];
  return new Map(region).set(name, values.length > 0 ? values : [otherwise]);
}

function returning(formula: Formula, region: ParameterDomain, parts: Routine[] = []): Branch {
  return { cases: [], result: { formula, parts, region } };
}

function truthOf(formula: Formula, negated: boolean): AnalyticNode {
  const truth = binary(formula, negated ? "==" : "!=", number(0));
  return { type: "analytic", value: Number.NaN, formula: truth, coefficients: [] };
}

export class Lowering {
  readonly routines: Routine[] = [];

  /** Numbers in `categorical` parameters are names, with nothing between them. */
  constructor(private readonly categorical: readonly string[]) {}

  routine(node: ModelNode, region: ParameterDomain, branch = this.branch(node, region)): Routine {
    const routine = { node, branch };
    this.routines.push(routine);
    return routine;
  }

  private branch(node: ModelNode, region: ParameterDomain): Branch {
    switch (node.type) {
      case "static":
        return returning(number(node.value), region);
      case "analytic":
        return this.analytic(node, region);
      case "scalarSplit":
        return this.scalarSplit(node, region);
      case "split":
        return this.split(node, region);
      case "ensemble":
        return this.ensemble(node, region);
    }
  }

  private analytic({ formula: written, coefficients, value: typical }: AnalyticNode, region: ParameterDomain): Branch {
    const parts: Routine[] = [];
    const lowered = (part: Formula): Formula => {
      const condition = this.condition(part, false, region);
      if (condition) return { kind: "argument", index: parts.push(condition) - 1 };
      if (part.kind === "text") {
        throw new WattomataError("a formula uses text other than to compare a parameter with it", {
          nextStep: "Exported code cannot do that. Write it like mode == 'dma'.",
        });
      }
      if (part.kind === "binary") return { ...part, left: lowered(part.left), right: lowered(part.right) };
      if (part.kind === "unary") return { ...part, operand: lowered(part.operand) };
      return part.kind === "call" ? { ...part, operands: part.operands.map(lowered) } : part;
    };
    const formula = lowered(simplify(written, coefficients));
    const tests = [
      ...namesIn(formula).map((name): Test => ({ kind: "notNumber", name })),
      ...parts.map((part): Test => ({ kind: "none", part })),
    ];
    const cases = tests.map((test) => ({ tests: [test], branch: returning(number(typical), region) }));
    return { cases, result: { formula, parts, typical, region } };
  }

  /** A routine that gives 1 or 0, or no value. There is none for a formula that is plain arithmetic. */
  private condition(formula: Formula, negated: boolean, region: ParameterDomain): Routine | undefined {
    const decision = comparisonIn(formula) ?? this.logic(formula, region);
    if (!decision) return undefined;
    const answer = (holds: boolean | undefined): Branch =>
      returning(number(holds === undefined ? Number.NaN : Number(holds !== negated)), region);
    const cases = decision.cases.map(([test, holds]) => ({ tests: [test], branch: answer(holds) }));
    return this.routine(truthOf(formula, negated), region, { ...answer(decision.otherwise), cases });
  }

  /** One side settles `and` and `or`, even if the other has no value. */
  private logic(formula: Formula, region: ParameterDomain): Decision | undefined {
    if (formula.kind !== "binary" || (formula.operator !== "and" && formula.operator !== "or")) return undefined;
    const isOr = formula.operator === "or";
    const parts = chainOf(formula, formula.operator).map(
      (side) => this.condition(side, isOr, region) ?? this.routine(truthOf(side, isOr), region),
    );
    return {
      cases: [
        ...parts.map((part): Decision["cases"][number] => [{ kind: "zero", part }, isOr]),
        ...parts.map((part): Decision["cases"][number] => [{ kind: "none", part }, undefined]),
      ],
      otherwise: !isOr,
    };
  }

  private scalarSplit(node: ScalarSplitNode, region: ParameterDomain): Branch {
    const { parameter: name, threshold } = node;
    const kind = node.condition === "<" ? "<" : "<=";
    const goesLeft = (value: Value): boolean => (kind === "<" ? Number(value) < threshold : Number(value) <= threshold);
    // The values at the threshold belong to the range too, though they were not measured.
    const around = new Map(region).set(name, [...(region.get(name) ?? []), threshold]);
    const left = this.branch(
      node.left,
      narrowed(around, name, (value) => value === threshold || goesLeft(value), threshold),
    );
    const right = this.branch(
      node.right,
      narrowed(around, name, (value) => value === threshold || !goesLeft(value), threshold),
    );
    return {
      cases: [
        { tests: [{ kind: "notNumber", name }], branch: returning(number(node.value), region) },
        { tests: [{ kind, name, value: threshold }], branch: left },
        ...right.cases,
      ],
      result: right.result,
    };
  }

  private split(node: SplitNode, region: ParameterDomain): Branch {
    const { parameter: name } = node;
    const children = Array.from(node.children, ([key, child]) => {
      const value = valueOfKey(key);
      return { key, value, routine: child.type === "static" ? undefined : this.routine(child, region), child };
    });
    const combined = (chosen: typeof children, combine: (values: Formula[]) => Formula, where = region): Branch => {
      const parts: Routine[] = [];
      const values = chosen.map(
        ({ routine, child }): Formula =>
          routine ? { kind: "argument", index: parts.push(routine) - 1 } : number(child.value),
      );
      return returning(combine(values), where, parts);
    };
    const cases = children.map((child): Branch["cases"][number] => ({
      tests: [child.key === UNSET_KEY ? { kind: "unset", name } : { kind: "==", name, value: child.value }],
      branch: combined([child], sumOf),
    }));
    if (!node.children.has(UNSET_KEY))
      cases.push({ tests: [{ kind: "unset", name }], branch: returning(number(node.value), region) });
    const keyed = children.filter(({ key }) => key !== UNSET_KEY);
    const isOrdered = keyed.every(({ value }) => Number.isInteger(value)) && !this.categorical.includes(name);
    const sorted = isOrdered ? keyed.toSorted((a, b) => Number(a.value) - Number(b.value)) : [];
    for (const [index, above] of sorted.slice(1).entries()) {
      const below = at(sorted, index);
      const [low, high] = [Number(below.value), Number(above.value)];
      const share = binary(binary({ kind: "name", name }, "-", number(low)), "/", number(high - low));
      const between = ([left = number(0), right = number(0)]: Formula[]): Formula =>
        binary(binary(binary(number(1), "-", share), "*", left), "+", binary(share, "*", right));
      cases.push({
        tests: [
          { kind: ">", name, value: low },
          { kind: "<", name, value: high },
        ],
        branch: combined([below, above], between, new Map(region).set(name, [low, high])),
      });
    }
    const mean = (values: Formula[]): Formula =>
      values.length > 0 ? binary(sumOf(values), "/", number(values.length)) : number(node.value);
    return { cases, result: combined(children, mean).result };
  }

  private ensemble({ models, aggregate, intercept }: EnsembleNode, region: ParameterDomain): Branch {
    const parts = models.map((model) => this.routine(model, region));
    const total = sumOf(parts.map((_, index) => ({ kind: "argument", index })));
    const joined = aggregate === "mean" && parts.length > 0 ? binary(total, "/", number(parts.length)) : total;
    return returning(binary(number(intercept), "+", joined), region, parts);
  }
}

import { at, unique } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import type { Value } from "../../core/values.js";
import type { BinaryOperator, Formula } from "../../formula/types.js";
import { namesIn, partsOf, rewriteFormula } from "../../formula/walk.js";
import { UNSET_KEY } from "../../model/evaluate.js";
import type { AnalyticNode, EnsembleNode, ModelNode, ScalarSplitNode, SplitNode } from "../../model/nodes.js";
import type { Branch, Region, Routine, Test } from "./types.js";

// Turns a model's tree into tests and formulas that every language can spell. It mirrors `evaluateNode`.

export const number = (value: number): Formula => ({ kind: "number", value });
export const binary = (left: Formula, operator: BinaryOperator, right: Formula): Formula => ({
  kind: "binary",
  operator,
  left,
  right,
});

/** Halving keeps the sum of a thousand trees within the nesting that compilers allow. */
function sumOf(terms: readonly Formula[]): Formula {
  if (terms.length <= 1) return terms[0] ?? number(0);
  const half = Math.ceil(terms.length / 2);
  return binary(sumOf(terms.slice(0, half)), "+", sumOf(terms.slice(half)));
}

/** The value that a split's key stands for. */
function valueOfKey(key: string): Value {
  return String(Number(key)) === key && Number.isFinite(Number(key)) ? Number(key) : key;
}

function narrowed(region: Region, name: string, keep: (value: Value) => boolean, otherwise: Value): Region {
  const values = region.get(name)?.filter(keep) ?? [];
  return new Map(region).set(name, values.length > 0 ? values : [otherwise]);
}

function giving(formula: Formula, region: Region, parts: Routine[] = []): Branch {
  return { cases: [], result: { formula, parts, region } };
}

export class Lowering {
  readonly routines: Routine[] = [];

  /** Numbers in `categorical` parameters are names, with nothing between them. */
  constructor(private readonly categorical: readonly string[]) {}

  routine(node: ModelNode, region: Region): Routine {
    const routine = { node, branch: this.branch(node, region) };
    this.routines.push(routine);
    return routine;
  }

  private branch(node: ModelNode, region: Region): Branch {
    switch (node.type) {
      case "static":
        return giving(number(node.value), region);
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

  private analytic({ formula: written, coefficients, value: typical }: AnalyticNode, region: Region): Branch {
    const parts: Routine[] = [];
    const compared: string[] = [];
    const formula = rewriteFormula(written, (part) => {
      if (part.kind === "coefficient") return number(at(coefficients, part.index));
      if (part.kind !== "binary") return part;
      if (part.operator === "+" && part.left.kind === "number" && part.left.value === 0) return part.right;
      const [name, text] = part.left.kind === "text" ? [part.right, part.left] : [part.left, part.right];
      if (name.kind !== "name" || text.kind !== "text" || !["==", "!="].includes(part.operator)) return part;
      compared.push(name.name);
      return {
        kind: "argument",
        index: parts.push(this.indicator(name.name, text.value, part.operator === "==", region)) - 1,
      };
    });
    if (partsOf(formula).some(({ kind }) => kind === "text")) {
      throw new WattomataError("a formula uses text other than to compare a parameter with it", {
        nextStep: "Exported code cannot do that. Write it like mode == 'dma'.",
      });
    }
    const tests = [
      ...namesIn(formula).map((name): Test => ({ kind: "notNumber", name })),
      ...unique(compared).map((name): Test => ({ kind: "unset", name })),
    ];
    const cases = tests.map((test) => ({ tests: [test], branch: giving(number(typical), region) }));
    return { cases, result: { formula, parts, typical, region } };
  }

  private indicator(name: string, value: string, holds: boolean, region: Region): Routine {
    const test: Formula = binary({ kind: "name", name }, holds ? "==" : "!=", { kind: "text", value });
    const routine: Routine = {
      node: { type: "analytic", value: 0, formula: test, coefficients: [] },
      branch: {
        ...giving(number(Number(!holds)), region),
        cases: [{ tests: [{ kind: "==", name, value }], branch: giving(number(Number(holds)), region) }],
      },
    };
    this.routines.push(routine);
    return routine;
  }

  private scalarSplit(node: ScalarSplitNode, region: Region): Branch {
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
        { tests: [{ kind: "notNumber", name }], branch: giving(number(node.value), region) },
        { tests: [{ kind, name, value: threshold }], branch: left },
        ...right.cases,
      ],
      result: right.result,
    };
  }

  private split(node: SplitNode, region: Region): Branch {
    const { parameter: name } = node;
    const children = Array.from(node.children, ([key, child]) => {
      const value = valueOfKey(key);
      return { key, value, routine: child.type === "static" ? undefined : this.routine(child, region), child };
    });
    const blend = (chosen: typeof children, combine: (values: Formula[]) => Formula, where = region): Branch => {
      const parts: Routine[] = [];
      const values = chosen.map(
        ({ routine, child }): Formula =>
          routine ? { kind: "argument", index: parts.push(routine) - 1 } : number(child.value),
      );
      return giving(combine(values), where, parts);
    };
    const cases = children.map((child): Branch["cases"][number] => ({
      tests: [child.key === UNSET_KEY ? { kind: "unset", name } : { kind: "==", name, value: child.value }],
      branch: blend([child], sumOf),
    }));
    if (!node.children.has(UNSET_KEY))
      cases.push({ tests: [{ kind: "unset", name }], branch: giving(number(node.value), region) });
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
        branch: blend([below, above], between, new Map(region).set(name, [low, high])),
      });
    }
    const mean = (values: Formula[]): Formula =>
      values.length > 0 ? binary(sumOf(values), "/", number(values.length)) : number(node.value);
    return { cases, result: blend(children, mean).result };
  }

  private ensemble({ models, aggregate, intercept }: EnsembleNode, region: Region): Branch {
    const parts = models.map((model) => this.routine(model, region));
    const total = sumOf(parts.map((_, index) => ({ kind: "argument", index })));
    const joined = aggregate === "mean" && parts.length > 0 ? binary(total, "/", number(parts.length)) : total;
    return giving(binary(number(intercept), "+", joined), region, parts);
  }
}

/** A branch and all below it. */
export function branchesOf(branch: Branch): Branch[] {
  return [branch, ...branch.cases.flatMap((inner) => branchesOf(inner.branch))];
}

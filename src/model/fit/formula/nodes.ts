import { at, groupBy, range, unique } from "../../../core/arrays.js";
import { mean, sum } from "../../../core/statistics.js";
import { configurationsOf, type Design, type DesignColumn, designSubset, isSwitch } from "../../design.js";
import { childKey, evaluateNode, type Lookup } from "../../evaluate.js";
import type { ModelNode } from "../../nodes.js";
import { sizeOf } from "../../tree.js";
import { type Indicator, parametersOf, valueAt } from "./factor.js";
import { leafOf } from "./leaf.js";
import { type FormulaPiece, piecesOf } from "./pieces.js";
import type { RegressionSolution } from "./solve.js";

/** One tree is easier to read than a sum of trees, until it repeats this much more. */
const MAX_REPETITION = 1.5;
const MAX_SPLIT_PARAMETERS = 2;
/** A leaf's covariance grows with the square of its terms. */
const MAX_TERMS_IN_LEAF = 64;
/** A node's fallback value is a mean over at most this many cells. */
const MAX_CELLS = 500;

interface Branch {
  pieces: readonly FormulaPiece[];
  cells: readonly Lookup[];
  /** The parameters that a split above has shown to be set. */
  known: readonly number[];
  /** What the tree gives where a parameter that may be unset is unset. */
  whenUnset: number;
}

const mayBeUnset = (column: DesignColumn): boolean => column.sometimesUnset || isSwitch(column);

/** Writes a sum of products as dfatool's nodes, in which only a split can depend on a condition. */
class NodeWriter {
  private readonly cells: Lookup[];

  constructor(
    private readonly solution: RegressionSolution,
    private readonly design: Design,
  ) {
    const stride = Math.ceil(design.size / MAX_CELLS);
    const some = range(design.size).filter((cell) => cell % stride === 0);
    this.cells = configurationsOf(stride > 1 ? designSubset(design, some) : design);
  }

  write(): ModelNode {
    const pieces = piecesOf(this.solution.terms, this.design);
    const conditions = unique(pieces.flatMap((piece) => this.conditionsOf(piece))).map((index) => this.column(index));
    const isLong = this.solution.terms.length > MAX_TERMS_IN_LEAF;
    if (conditions.length === 0 && !isLong) return this.tree(pieces, 0);
    // In a product line or a long sum, the base cost stands apart, and so does the cost of each number.
    const isListOfCosts = isLong || conditions.some(isSwitch);
    const groups = groupBy(pieces, (piece) => {
      const own = this.conditionsOf(piece);
      return own.length === 0 && isListOfCosts
        ? parametersOf([piece.curves]).join("*")
        : own.map((one) => `${one}?`).join();
    });
    const base = this.tree(groups.get("") ?? [], 0);
    const others = [...groups].filter(([key]) => key !== "").map(([, group]) => this.tree(group, 0));
    const isIntercept = isListOfCosts || !groups.has("");
    const models = isIntercept ? others : [base, ...others];
    const ensemble = this.averaged(
      { type: "ensemble", value: 0, aggregate: "sum", intercept: isIntercept ? base.value : 0, models },
      this.cells,
    );
    // A node has only a constant to give for an unset parameter.
    const fitsOneTree = !conditions.some(mayBeUnset) || (base.type === "static" && others.length === 1);
    if (!fitsOneTree || isListOfCosts || conditions.length > MAX_SPLIT_PARAMETERS) return ensemble;
    const tree = this.tree(pieces, base.value);
    return sizeOf(tree).coefficients <= MAX_REPETITION * sum(models.map((model) => sizeOf(model).coefficients))
      ? tree
      : ensemble;
  }

  private column(parameter: number): DesignColumn {
    return at(this.design.columns, parameter);
  }

  /** The parameters on which it depends whether the piece counts at all. */
  private conditionsOf({ indicators, curves }: FormulaPiece): number[] {
    const unsettable = curves.filter(({ parameter }) => this.column(parameter).sometimesUnset);
    return unique([...indicators, ...unsettable].map(({ parameter }) => parameter)).sort((a, b) => a - b);
  }

  private averaged(node: ModelNode, cells: readonly Lookup[]): ModelNode {
    const some = cells.length > 0 ? cells : this.cells;
    return { ...node, value: mean(some.map((cell) => evaluateNode(node, cell))) };
  }

  private tree(pieces: readonly FormulaPiece[], whenUnset: number): ModelNode {
    return this.node({ pieces, cells: this.cells, known: [], whenUnset });
  }

  private node(branch: Branch): ModelNode {
    const indicators = branch.pieces.flatMap((piece) => piece.indicators).filter(({ kind }) => kind !== "set");
    const [commonest] = [...groupBy(indicators, ({ parameter }) => parameter).values()].sort(
      (a, b) => b.length - a.length,
    );
    if (!commonest) return this.leaf(branch);
    const { parameter, kind } = at(commonest, 0);
    const node = kind === "equals" ? this.split(branch, parameter) : this.scalarSplit(branch, parameter, commonest);
    return mayBeUnset(this.column(parameter)) ? node : this.averaged(node, branch.cells);
  }

  /**
   * The branch below a split. `settle` says whether an indicator on its parameter holds, or nothing if that is still
   * open.
   */
  private narrowed(
    branch: Branch,
    parameter: number,
    cells: Lookup[],
    settle: (indicator: Indicator) => boolean | undefined,
  ): ModelNode {
    const verdict = (indicator: Indicator): boolean | undefined =>
      indicator.parameter === parameter ? indicator.kind === "set" || settle(indicator) : undefined;
    const pieces = branch.pieces
      .filter(({ indicators }) => indicators.every((indicator) => verdict(indicator) !== false))
      .map((piece) => ({
        ...piece,
        indicators: piece.indicators.filter((indicator) => verdict(indicator) === undefined),
      }));
    return this.node({ ...branch, pieces, cells, known: [...branch.known, parameter] });
  }

  private split(branch: Branch, parameter: number): ModelNode {
    const column = this.column(parameter);
    const cellsOf = groupBy(branch.cells, (cell) => cell.get(column.name));
    const children = (isSwitch(column) ? unique(["n", ...column.levels]) : column.levels).map(
      (level): [string, ModelNode] => [
        childKey(level),
        this.narrowed(branch, parameter, cellsOf.get(level) ?? [], (indicator) => valueAt(indicator, level) === 1),
      ],
    );
    return { type: "split", value: branch.whenUnset, parameter: column.name, children: new Map(children) };
  }

  private scalarSplit(branch: Branch, parameter: number, indicators: Indicator[]): ModelNode {
    const { name } = this.column(parameter);
    const thresholds = unique(indicators.map(({ constant }) => Number(constant))).sort((a, b) => a - b);
    const threshold = at(thresholds, thresholds.length >> 1);
    const side = (isAbove: boolean): ModelNode => {
      const cells = branch.cells.filter((cell) => Number(cell.get(name)) > threshold === isAbove);
      return this.narrowed(branch, parameter, cells, ({ kind, constant }) => {
        const isSettled = isAbove ? Number(constant) <= threshold : Number(constant) >= threshold;
        return isSettled ? isAbove === (kind === "above") : undefined;
      });
    };
    const [left, right] = [side(false), side(true)];
    return { type: "scalarSplit", value: branch.whenUnset, parameter: name, threshold, condition: "≤", left, right };
  }

  private leaf({ pieces, cells, known, whenUnset }: Branch): ModelNode {
    const leaf = leafOf(pieces, this.solution, this.design);
    const read = pieces.flatMap(({ curves }) => curves.map(({ parameter }) => parameter));
    const isOptional = read.some((parameter) => !known.includes(parameter) && this.column(parameter).sometimesUnset);
    let node: ModelNode = leaf;
    if (leaf.type === "analytic") node = isOptional ? { ...leaf, value: whenUnset } : this.averaged(leaf, cells);
    // Where it matters only that a number is set, a split with two equal sides asks just that.
    const asked = unique(pieces.flatMap(({ indicators }) => indicators.map(({ parameter }) => parameter)));
    for (const { name, levels } of asked.filter((one) => !read.includes(one)).map((one) => this.column(one))) {
      const threshold = Number(levels[0]);
      node = {
        type: "scalarSplit",
        value: whenUnset,
        parameter: name,
        threshold,
        condition: "≤",
        left: node,
        right: node,
      };
    }
    return node;
  }
}

export function nodeOf(solution: RegressionSolution, design: Design): ModelNode {
  return new NodeWriter(solution, design).write();
}

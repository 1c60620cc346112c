import { at, groupBy, range } from "../../../core/arrays.js";
import { factorise } from "../../../core/numerics/cholesky.js";
import { addScaled } from "../../../core/numerics/vectors.js";
import { extent, sum } from "../../../core/statistics.js";
import { type DesignColumn, thresholdBetween, UNSET } from "../../design.js";
import type { Training } from "../data/training.js";
import type { Split } from "./split.js";

const MAX_BINS = 24;
/** The squared error of a cell that is only rounding. */
const RESOLUTION = 1e-12;

/** The inner products of 1, the regressors and the target over some cells, in the lower triangle. */
type Moments = Float64Array;

/** Finds the split after which a plane on each side leaves the least squared error, if the BIC says that it pays. */
export class LinearSplitFinder {
  private readonly width: number;
  /** For each cell: 1, the regressors and the target, each scaled to about 1. */
  private readonly rows: Float64Array[];

  constructor(
    private readonly training: Training,
    regressors: readonly DesignColumn[],
    private readonly minLeaf: number,
  ) {
    const numbers = regressors.map(({ levels, codes }) =>
      Float64Array.from(codes, (code) => Number(levels[code] ?? 0)),
    );
    const scaled = [...numbers, training.value].map((values) => {
      const [low, high] = extent(values);
      return values.map((value) => (value - (low + high) / 2) / (high - low || 1));
    });
    this.width = scaled.length + 1;
    this.rows = range(training.design.size).map((cell) =>
      Float64Array.of(1, ...scaled.map((values) => at(values, cell))),
    );
  }

  best(cells: number[]): Split | undefined {
    const whole = this.momentsOf(cells);
    const before = this.rssOf(whole) + RESOLUTION * cells.length;
    let best: Split | undefined;
    for (const [parameter, column] of this.training.design.columns.entries()) {
      for (const { threshold, sides } of this.waysToSplit(column, cells)) {
        if (sides.length < 2 || sides.some((side) => at(side, 0) < this.minLeaf)) continue;
        const after = sum(sides.map((side) => this.rssOf(side))) + RESOLUTION * cells.length;
        const added = (sides.length - 1) * (this.width - 1) + 2;
        const residualDof = cells.length - sides.length * (this.width - 1);
        const gain = residualDof * Math.log(before / after) - added * Math.log(cells.length);
        if (residualDof > 0 && gain > (best?.gain ?? 0)) best = { parameter, threshold, gain };
      }
    }
    return best;
  }

  private waysToSplit(column: DesignColumn, cells: number[]): Array<{ threshold?: number; sides: Moments[] }> {
    const codeOf = (cell: number): number => column.codes[cell] as number;
    if (!column.numeric) return [{ sides: [...groupBy(cells, codeOf).values()].map((side) => this.momentsOf(side)) }];
    const set = cells.filter((cell) => codeOf(cell) !== UNSET).sort((a, b) => codeOf(a) - codeOf(b));
    const unset = set.length < cells.length ? [this.momentsOf(cells.filter((cell) => codeOf(cell) === UNSET))] : [];
    const cuts = range(set.length).filter(
      (index) => index > 0 && codeOf(at(set, index - 1)) !== codeOf(at(set, index)),
    );
    const chosen = cuts.filter((_, index) => (index + 1) % Math.ceil(cuts.length / MAX_BINS) === 0);
    const all = this.momentsOf(set);
    const left = new Float64Array(all.length);
    return chosen.map((cut, index) => {
      addScaled(left, 1, this.momentsOf(set.slice(chosen[index - 1] ?? 0, cut)));
      const right = all.slice();
      addScaled(right, -1, left);
      const threshold = thresholdBetween(column, codeOf(at(set, cut - 1)), codeOf(at(set, cut)));
      return { threshold, sides: [left.slice(), right, ...unset] };
    });
  }

  private momentsOf(cells: readonly number[]): Moments {
    const { width } = this;
    const moments = new Float64Array(width * width);
    for (const cell of cells) {
      const row = this.rows[cell] as Float64Array;
      for (let i = 0; i < width; i++) {
        const weighted = (this.training.count[cell] as number) * (row[i] as number);
        for (let j = 0; j <= i; j++)
          moments[i * width + j] = (moments[i * width + j] as number) + weighted * (row[j] as number);
      }
    }
    return moments;
  }

  /** The last pivot is what the other columns leave of the target. */
  private rssOf(moments: Moments): number {
    return at(factorise(moments.slice(), this.width).lower, moments.length - 1) ** 2;
  }
}

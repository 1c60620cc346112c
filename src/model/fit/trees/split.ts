import { at, groupBy } from "../../../core/arrays.js";
import { type Design, type DesignColumn, thresholdBetween, UNSET } from "../../design.js";

/** A number splits in two at `threshold`, and a category into its values. */
export interface Split {
  parameter: number;
  threshold?: number;
  /** By how much the squared error falls, for each level of splits in two that would give as many sides. */
  gain: number;
}

/** The cells by the side that they go to: a level's code, 0 for left and 1 for right, or `UNSET`. */
export function partition(
  { columns }: Design,
  cells: readonly number[],
  { parameter, threshold }: Split,
): Map<number, number[]> {
  const { codes, levels } = at(columns, parameter);
  return groupBy(cells, (cell) => {
    const code = codes[cell] as number;
    return code === UNSET || threshold === undefined ? code : Number((levels[code] as number) > threshold);
  });
}

/** Finds the split that takes most off the weighted squared error around the means (Breiman and others, 1984). */
export class SplitFinder {
  /** By code + 1, so that unset has a place too. They are all 0 between calls. */
  private readonly weights: Float64Array;
  private readonly totals: Float64Array;
  private readonly slots: Int32Array;

  constructor(
    private readonly design: Design,
    private readonly weight: Float64Array,
    private readonly minLeaf: number,
  ) {
    const size = design.columns.reduce((max, { levels }) => Math.max(max, levels.length), 0) + 1;
    this.weights = new Float64Array(size);
    this.totals = new Float64Array(size);
    this.slots = new Int32Array(size);
  }

  best(cells: readonly number[], target: Float64Array, allows = (_: DesignColumn): boolean => true): Split | undefined {
    let weight = 0;
    let total = 0;
    for (const cell of cells) {
      weight += this.weight[cell] as number;
      total += (this.weight[cell] as number) * (target[cell] as number);
    }
    const centre = total / weight;
    let best: Split | undefined;
    this.design.columns.forEach((column, parameter) => {
      if (!allows(column)) return;
      const slots = this.gather(column, cells, target, centre);
      const split = column.numeric ? this.inTwo(column, slots, weight) : this.byCategory(slots);
      // The margin lets the first parameter win a tie, whatever the rounding.
      if (split && split.gain > (best?.gain ?? 1e-26 * weight * centre ** 2) * (1 + 1e-9))
        best = { ...split, parameter };
      for (const slot of slots) this.weights[slot] = this.totals[slot] = 0;
    });
    return best;
  }

  /** Sums the cells by level, and returns the levels' slots in ascending order. */
  private gather({ codes }: DesignColumn, cells: readonly number[], target: Float64Array, centre: number): Int32Array {
    const { weights, totals, slots } = this;
    let count = 0;
    for (let index = 0; index < cells.length; index++) {
      const cell = cells[index] as number;
      const slot = (codes[cell] as number) + 1;
      const weight = this.weight[cell] as number;
      if (weights[slot] === 0) slots[count++] = slot;
      weights[slot] = (weights[slot] as number) + weight;
      totals[slot] = (totals[slot] as number) + weight * ((target[cell] as number) - centre);
    }
    return slots.subarray(0, count).sort();
  }

  private byCategory(slots: Int32Array): Omit<Split, "parameter"> | undefined {
    if (slots.length < 2 || slots.some((slot) => at(this.weights, slot) < this.minLeaf)) return undefined;
    const whole = slots.reduce((gain, slot) => gain + at(this.totals, slot) ** 2 / at(this.weights, slot), 0);
    return { gain: whole / Math.log2(slots.length) };
  }

  private inTwo(column: DesignColumn, slots: Int32Array, weight: number): Omit<Split, "parameter"> | undefined {
    const { weights, totals, minLeaf } = this;
    const [unsetWeight, unsetTotal] = [weights[0] as number, totals[0] as number];
    const unsetGain = unsetWeight > 0 ? unsetTotal ** 2 / unsetWeight : 0;
    let [leftWeight, leftTotal, bestGain, bestIndex] = [0, 0, 0, -1];
    for (let index = Number(unsetWeight > 0); index < slots.length; index++) {
      leftWeight += weights[slots[index] as number] as number;
      leftTotal += totals[slots[index] as number] as number;
      const rightWeight = weight - unsetWeight - leftWeight;
      // After the last level, a split can still part the set from the unset.
      const isLast = index === slots.length - 1;
      if (leftWeight < minLeaf || (isLast ? unsetWeight : rightWeight) < minLeaf) continue;
      const gain = unsetGain + leftTotal ** 2 / leftWeight + (isLast ? 0 : (leftTotal + unsetTotal) ** 2 / rightWeight);
      if (gain > bestGain) [bestGain, bestIndex] = [gain, index];
    }
    if (bestIndex < 0) return undefined;
    const below = at(slots, bestIndex);
    return { gain: bestGain, threshold: thresholdBetween(column, below - 1, (slots[bestIndex + 1] ?? below) - 1) };
  }
}

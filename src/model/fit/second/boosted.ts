// Stochastic gradient boosting (Friedman, 2002) with histograms of binned features. Unlike `--model boost`, it grows
// thousands of trees on the value's logarithm, which nodes could not hold, and so keeps them as flat lists.
import { at, range, thinned, unique } from "../../../core/arrays.js";
import { type Random, seededRandom } from "../../../core/random.js";
import { clamp, mean } from "../../../core/statistics.js";
import type { BoostedTrees, FlatTree } from "../../second-predictor/schema.js";
import type { Encoded } from "./encode.js";

const MAX_BINS = 64;
const MAX_DEPTH = 6;
const MIN_LEAF = 2;
const ROW_SHARE = 0.7;
const FEATURE_SHARE = 0.5;
const [MIN_TREES, MAX_TREES, TREES_A_POINT] = [300, 1500, 3];
/** Points times features times trees. */
const MAX_WORK = 1e8;
/** The learning rate times the number of trees. */
const TOTAL_RATE = 45;
const MAX_RATE = 0.07;
/** Enough for a prediction, and it halves the model file. */
const [THRESHOLD_DIGITS, LEAF_DIGITS] = [7, 4];

interface BinnedFeature {
  /** A point is in the first bin whose threshold it does not exceed. */
  thresholds: number[];
  bins: Uint8Array;
}

function binned(values: readonly number[]): BinnedFeature {
  const levels = unique(values).sort((a, b) => a - b);
  const middles = levels
    .slice(1)
    .map((level, index) => Number(((level + at(levels, index)) / 2).toPrecision(THRESHOLD_DIGITS)));
  const thresholds = [...thinned(middles, MAX_BINS - 1)];
  return { thresholds, bins: Uint8Array.from(values, (value) => thresholds.filter((below) => below < value).length) };
}

/** Moves the items for which `bins` is at most `bin` to the front of the range, and returns where the others start. */
function partition(items: Int32Array, start: number, end: number, bins: Uint8Array, bin: number): number {
  let middle = start;
  for (let index = start; index < end; index++) {
    const item = items[index] as number;
    if ((bins[item] as number) > bin) continue;
    items[index] = items[middle] as number;
    items[middle++] = item;
  }
  return middle;
}

class Booster {
  private readonly counts = new Int32Array(MAX_BINS);
  private readonly totals = new Float64Array(MAX_BINS);
  /** The points that the tree is fitted to, and all of them. Each node's are a range. */
  private readonly drawn: Int32Array;
  private readonly all: Int32Array;
  private readonly order: number[];
  private tree: FlatTree = { features: [], values: [] };

  constructor(
    private readonly features: readonly BinnedFeature[],
    private readonly residuals: Float64Array,
    private readonly rate: number,
    private readonly random: Random,
  ) {
    this.drawn = new Int32Array(residuals.length);
    this.all = Int32Array.from(residuals.keys());
    this.order = range(features.length);
  }

  /** Grows a tree, and takes its predictions off the residuals. */
  next(): FlatTree {
    let count = 0;
    for (let point = 0; point < this.all.length; point++) {
      if (this.random.uniform() < ROW_SHARE) this.drawn[count++] = point;
    }
    this.tree = { features: [], values: [] };
    this.grow(0, count, 0, this.all.length, 0);
    return this.tree;
  }

  private grow(start: number, end: number, allStart: number, allEnd: number, depth: number): void {
    const { drawn, all, residuals, tree } = this;
    let total = 0;
    for (let index = start; index < end; index++) total += residuals[drawn[index] as number] as number;
    const split = depth < MAX_DEPTH && end - start >= 2 * MIN_LEAF ? this.bestSplit(start, end, total) : undefined;
    tree.features.push(split?.feature ?? -1);
    if (!split) {
      const value = Number(((this.rate * total) / Math.max(end - start, 1)).toPrecision(LEAF_DIGITS));
      tree.values.push(value);
      for (let index = allStart; index < allEnd; index++) {
        const point = all[index] as number;
        residuals[point] = (residuals[point] as number) - value;
      }
      return;
    }
    const { bins, thresholds } = this.features[split.feature] as BinnedFeature;
    tree.values.push(thresholds[split.bin] as number);
    const middle = partition(drawn, start, end, bins, split.bin);
    const allMiddle = partition(all, allStart, allEnd, bins, split.bin);
    this.grow(start, middle, allStart, allMiddle, depth + 1);
    this.grow(middle, end, allMiddle, allEnd, depth + 1);
  }

  /** Among a random share of the features, or further ones until one of them splits. */
  private bestSplit(start: number, end: number, total: number): { feature: number; bin: number } | undefined {
    const { drawn, residuals, counts, totals, order } = this;
    const size = end - start;
    let [bestScore, bestFeature, bestBin] = [((1 + 1e-9) * total * total) / size, -1, 0];
    for (let tried = 0; tried < order.length && (tried < FEATURE_SHARE * order.length || bestFeature < 0); tried++) {
      const place = tried + this.random.below(order.length - tried);
      const feature = order[place] as number;
      order[place] = order[tried] as number;
      order[tried] = feature;
      const { bins, thresholds } = this.features[feature] as BinnedFeature;
      for (let bin = 0; bin <= thresholds.length; bin++) counts[bin] = totals[bin] = 0;
      for (let index = start; index < end; index++) {
        const point = drawn[index] as number;
        const bin = bins[point] as number;
        counts[bin] = (counts[bin] as number) + 1;
        totals[bin] = (totals[bin] as number) + (residuals[point] as number);
      }
      for (let bin = 0, count = 0, left = 0; bin < thresholds.length; bin++) {
        count += counts[bin] as number;
        left += totals[bin] as number;
        if (count < MIN_LEAF || size - count < MIN_LEAF) continue;
        const score = (left * left) / count + ((total - left) * (total - left)) / (size - count);
        if (score <= bestScore) continue;
        bestScore = score;
        bestFeature = feature;
        bestBin = bin;
      }
    }
    return bestFeature < 0 ? undefined : { feature: bestFeature, bin: bestBin };
  }
}

export function fitBoostedTrees(
  { inputs, axesByInput, points, logarithmic, target }: Encoded,
  seed: number,
): BoostedTrees {
  const features = axesByInput.flat().map((axis) => binned(points.map((point) => at(point, axis))));
  const affordable = MAX_WORK / (points.length * features.length);
  const count = Math.round(clamp(Math.min(TREES_A_POINT * points.length, affordable), MIN_TREES, MAX_TREES));
  const offset = mean(target);
  const residuals = target.map((value) => value - offset);
  const booster = new Booster(features, residuals, Math.min(TOTAL_RATE / count, MAX_RATE), seededRandom(seed));
  return { kind: "boost", inputs, logarithmic, offset, trees: range(count).map(() => booster.next()) };
}

// Local Gaussian processes (Nguyen-Tuong, Seeger and Peters, 2008), on the leaves of a k-d tree. The work of one process
// grows with the cube of its points, and that of many small ones only with their number.
import { at, range } from "../../../core/arrays.js";
import { mean, standardDeviation } from "../../../core/statistics.js";
import type { FlatTree } from "../../second-predictor/schema.js";

type Points = ReadonlyArray<readonly number[]>;

export interface PointRegions {
  /** A leaf's value is its region's index. */
  tree: FlatTree;
  /** The indexes of each region's points. */
  members: number[][];
}

/** Regions may always be this large, however many there are. */
const MIN_CAPACITY = 400;
/** A smaller side of a cut, as a share of the capacity, would have too little to learn from. */
const MIN_SIDE = 1 / 8;

/** The cut through the mean, along the feature on which the points lie furthest apart in length scales. */
function bestCut(points: Points, inverseLengths: readonly number[], minSide: number): [number, number] | undefined {
  let [best, widest]: [[feature: number, threshold: number] | undefined, number] = [undefined, 0];
  for (const [feature, inverseLength] of inverseLengths.entries()) {
    const values = points.map((point) => point[feature] as number);
    const [threshold, width] = [mean(values), inverseLength * standardDeviation(values)];
    const below = values.filter((value) => value <= threshold).length;
    if (width > widest && Math.min(below, values.length - below) >= minSide)
      [best, widest] = [[feature, threshold], width];
  }
  return best;
}

/**
 * Up to `maxPoints` are one region. More are divided so that all regions together take no longer than that one. A region
 * that cannot be cut keeps its first points.
 */
export function regionsOf(points: Points, inverseLengths: readonly number[], maxPoints: number): PointRegions {
  const capacity = Math.max(Math.floor(Math.sqrt(maxPoints ** 3 / points.length)), MIN_CAPACITY);
  const regions: PointRegions = { tree: { features: [], values: [] }, members: [] };
  const divide = (members: number[]): void => {
    const own = members.map((member) => at(points, member));
    const cut = own.length > capacity ? bestCut(own, inverseLengths, MIN_SIDE * capacity) : undefined;
    const [feature, value] = cut ?? [-1, regions.members.push(members.slice(0, capacity)) - 1];
    regions.tree.features.push(feature);
    regions.tree.values.push(value);
    if (!cut) return;
    const goesLeft = (_: number, index: number): boolean => at(at(own, index), feature) <= value;
    divide(members.filter(goesLeft));
    divide(members.filter((member, index) => !goesLeft(member, index)));
  };
  divide(range(points.length));
  return regions;
}

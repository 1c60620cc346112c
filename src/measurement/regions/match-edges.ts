// Which step in the current belongs to which of a log's edges: the nearest one of the size that such edges usually have.
import { at, range, thinned } from "../../core/arrays.js";
import { median } from "../../core/statistics.js";
import { type CurrentSteps, spanOfSteps } from "./steps.js";

/** The starts of one activity, at which the current rises, or its ends. */
export interface EdgeKind {
  direction: keyof CurrentSteps;
  times_s: readonly number[];
}

interface NearStep {
  index: number;
  size: number;
  /** In multiples of the log's error. */
  distance: number;
}

/** A host's delays have a long tail, so edges that find no step nearby look further, among those that are left. */
const [NEAR, FAR] = [4, 16];
/** The standard deviation of the logarithm of a step's size, and how many of those it may be off. */
const [SIZE_DEVIATION, MAX_SIZE_DEVIATIONS] = [0.2, 4];
const MIN_SIZE_OVER_NOISE = 4;
/** Noise puts a small step every few bins. Fewer steps than this near an edge are real ones. */
const MIN_STEPS_OF_NOISE = 5;
const MIN_MATCHED_SHARE = 0.7;
/** Steps that all lie further to one side than this many errors and a tick are no jitter, and belong to something else. */
const MAX_OFFSET = 0.75;
const [MAX_SAMPLED, MAX_IN_MEDIAN] = [500, 10_000];

const weightOf = ({ size, distance }: NearStep): number => size * Math.exp(-(distance ** 2) / 4);

class EdgeMatcher {
  private readonly taken: Record<keyof CurrentSteps, Uint8Array>;

  constructor(
    private readonly steps: CurrentSteps,
    private readonly error_s: number,
  ) {
    this.taken = { rises: new Uint8Array(steps.rises.length), falls: new Uint8Array(steps.falls.length) };
  }

  /** The usual size of the kind's steps, and how plain they are. Both are 0 if they do not stand out of the noise. */
  usualStep({ direction, times_s }: EdgeKind, mayShare: boolean): { size: number; weight: number } {
    const sample = thinned(this.recorded(times_s), MAX_SAMPLED).map((time_s) =>
      this.near(time_s, direction, NEAR, mayShare).sort((a, b) => weightOf(b) - weightOf(a)),
    );
    const size = median(sample.map(([best]) => best?.size ?? 0));
    const noise = median(
      sample.map((near) => (near.length >= MIN_STEPS_OF_NOISE ? median(near.map((step) => step.size)) : 0)),
    );
    const weight = median(sample.map(([best]) => (best ? weightOf(best) : 0)));
    return size > MIN_SIZE_OVER_NOISE * noise ? { size, weight } : { size: 0, weight: 0 };
  }

  /** Each edge's step, or NaN. Undefined if too few have one. */
  match(kind: EdgeKind, mayShare: boolean): number[] | undefined {
    const { size: usual } = this.usualStep(kind, mayShare);
    if (usual === 0) return undefined;
    const matched = kind.times_s.map(() => Number.NaN);
    const taken: number[] = [];
    for (const reach of mayShare ? [NEAR] : [NEAR, FAR]) {
      for (const [edge, time_s] of kind.times_s.entries()) {
        if (!Number.isNaN(matched[edge])) continue;
        let [best, minCost] = [-1, Number.POSITIVE_INFINITY];
        for (const { index, size, distance } of this.near(time_s, kind.direction, reach, mayShare)) {
          const deviations = Math.abs(Math.log(size / usual)) / SIZE_DEVIATION;
          const cost = deviations ** 2 + 2 * Math.log1p(distance ** 2);
          if (deviations < MAX_SIZE_DEVIATIONS / (reach === FAR ? 2 : 1) && cost < minCost)
            [best, minCost] = [index, cost];
        }
        if (best < 0) continue;
        matched[edge] = this.steps[kind.direction].timeAt(best);
        if (!mayShare) this.taken[kind.direction][best] = 1;
        taken.push(best);
      }
    }
    if (taken.length >= MIN_MATCHED_SHARE * this.recorded(kind.times_s).length) return matched;
    if (!mayShare) for (const index of taken) this.taken[kind.direction][index] = 0;
    return undefined;
  }

  private recorded(times_s: readonly number[]): number[] {
    const [first_s, last_s] = spanOfSteps(this.steps);
    return times_s.filter((time_s) => time_s >= first_s && time_s <= last_s);
  }

  private near(time_s: number, direction: keyof CurrentSteps, reach: number, mayShare: boolean): NearStep[] {
    const [steps, taken] = [this.steps[direction], this.taken[direction]];
    const near: NearStep[] = [];
    for (let index = steps.firstFrom(time_s - reach * this.error_s); index < steps.length; index++) {
      const distance = (steps.timeAt(index) - time_s) / this.error_s;
      if (distance > reach) break;
      if (mayShare || !taken[index]) near.push({ index, size: steps.sizeAt(index), distance });
    }
    return near;
  }
}

function offsetOf({ times_s }: EdgeKind, matched_s: readonly number[]): number {
  const offsets_s = matched_s.map((time_s, edge) => time_s - at(times_s, edge)).filter(Number.isFinite);
  return median(thinned(offsets_s, MAX_IN_MEDIAN));
}

/**
 * For each kind, its edges' steps, or undefined if they do not show. The plainest kind chooses first. One that then
 * finds none may share steps, as a region does that starts with the one around it.
 */
export function matchEdges(
  steps: CurrentSteps,
  kinds: readonly EdgeKind[],
  error_s: number,
  tick_s: number,
): Array<number[] | undefined> {
  const matcher = new EdgeMatcher(steps, error_s);
  const plainestFirst = (all: readonly EdgeKind[]): number[] => {
    const weights = all.map((kind) => matcher.usualStep(kind, true).weight);
    return range(all.length).sort((a, b) => at(weights, b) - at(weights, a));
  };
  // The alignment may be off by a share of the error, and would then favour the steps of a neighbouring kind.
  const plainest = at(kinds, at(plainestFirst(kinds), 0));
  const sample = { ...plainest, times_s: thinned(plainest.times_s, MAX_IN_MEDIAN) };
  const bias_s = offsetOf(sample, matcher.match(sample, true) ?? []) || 0;
  const centred = kinds.map(({ direction, times_s }) => ({
    direction,
    times_s: times_s.map((time_s) => time_s + bias_s),
  }));
  const matched: Array<number[] | undefined> = kinds.map(() => undefined);
  for (const index of plainestFirst(centred)) {
    const kind = at(centred, index);
    const found = matcher.match(kind, false) ?? matcher.match(kind, true);
    const limit_s = tick_s + error_s * (MAX_OFFSET + NEAR / Math.sqrt(kind.times_s.length));
    if (found && Math.abs(offsetOf(kind, found)) <= limit_s) matched[index] = found;
  }
  return matched;
}

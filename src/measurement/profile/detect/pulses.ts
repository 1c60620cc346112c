// Finds what rises above one level, by a scan statistic over means of doubling width (Arias-Castro, Donoho and Huo,
// "Near-optimal detection of geometric objects by fast multiscale methods", 2005).
import { at } from "../../../core/arrays.js";
import { quantileOfSorted, robustDeviation } from "../../../core/statistics.js";
import { type BinRange, halved } from "./bins.js";
import { MIN_RELATIVE_RISE } from "./busy.js";
import { driftingLevel } from "./drift.js";
import { bestCut, sortedSample } from "./noise.js";

/** The bins of one state, laid end to end. */
export interface StateBins {
  values: Float32Array;
  busy: Uint8Array;
  level: number;
  width_s: number;
  /** The meter's resolution, or 0. */
  step: number;
}

/** Normal noise passes this many standard deviations once in a billion means. */
const SIGNIFICANT = 6;
const MIN_QUIET_MEANS = 16;
/** Real noise has longer tails. Peaks that follow the threshold within this ratio are its tail, up to a limit. */
const TAIL_RATIO = 1.25;
const MAX_TAIL = 3;

function thresholdAboveTail(peaks: readonly number[], threshold: number): number {
  let raised = threshold;
  for (const peak of Float64Array.from(peaks).sort()) {
    if (peak > TAIL_RATIO * raised || peak > MAX_TAIL * threshold) break;
    raised = peak;
  }
  return raised;
}

class Scan {
  /** The excess over the level, and 0 where a pulse was found. */
  private readonly excess: Float32Array;
  readonly found: Uint8Array;
  private means: Float32Array;
  /** Flags the means that hold something busy or found. */
  private taken: Uint8Array;
  private width = 1;

  constructor(
    private readonly state: StateBins,
    private readonly minThreshold: (width: number) => number,
  ) {
    const { values, level, busy } = state;
    this.excess = new Float32Array(values.length);
    for (const { from, to, level: local } of driftingLevel(values, busy, level)) {
      for (let index = from; index < to; index++) this.excess[index] = (values[index] as number) - local;
    }
    this.found = new Uint8Array(values.length);
    this.means = this.excess;
    this.taken = busy.slice();
  }

  /** Before the search. */
  accept({ from, to }: BinRange): void {
    this.excess.fill(0, from, to);
    this.found.fill(1, from, to);
    this.taken.fill(1, from, to);
  }

  /** Narrow windows come first, so that a spike is gone before a wide window could smear it. */
  run(): void {
    this.search(0);
    while (this.search(1)) {
      const { taken } = this;
      this.means = halved(this.means);
      this.taken = new Uint8Array(this.means.length);
      for (let index = 0; index < this.taken.length; index++) {
        this.taken[index] = (taken[2 * index] as number) | (taken[2 * index + 1] as number);
      }
      this.width *= 2;
    }
  }

  /** A window is one mean and the `reach` after it. It returns whether enough quiet ones were left to judge by. */
  private search(reach: 0 | 1): boolean {
    const { means, taken, state } = this;
    const count = means.length - reach;
    const width = this.width * (1 + reach);
    const quiet = sortedSample(count, (index) =>
      taken[index] || taken[index + reach] ? Number.NaN : (at(means, index) + at(means, index + reach)) / 2,
    );
    if (quiet.length < (reach ? MIN_QUIET_MEANS : 1)) return false;
    const centre = quantileOfSorted(quiet, 0.5);
    const threshold = Math.max(
      SIGNIFICANT * robustDeviation(quiet),
      MIN_RELATIVE_RISE * Math.abs(state.level),
      // Mains hum can take so few values that most of them are alike, but it swings down as far as up.
      3 * (centre - quantileOfSorted(quiet, 0.1)),
      state.step * Math.min(1.1, 3 / Math.sqrt(width)),
      this.minThreshold(width),
    );
    const runs = runsAbove(means, reach, centre, threshold);
    const minPeak = thresholdAboveTail(
      runs.map(({ peak }) => peak),
      threshold,
    );
    for (const { from, to, peak } of runs) {
      if (peak > minPeak)
        this.take({ from: from * this.width, to: (to + reach) * this.width }, width, centre + threshold / 2);
    }
    return true;
  }

  /** The first and the last window hold the pulse's edges, where the excess passes `limit`. */
  private take(windows: BinRange, width: number, limit: number): void {
    const { excess, found, means } = this;
    const below = (index: number): number => (found[index] ? 0 : limit - (excess[index] as number));
    const from = bestCut({ from: windows.from, to: windows.from + width }, below);
    const to = windows.to - bestCut({ from: 0, to: width }, (back) => below(windows.to - 1 - back));
    for (let index = from; index < to; index++) {
      const place = Math.floor(index / this.width);
      (means[place] as number) -= (excess[index] as number) / this.width;
      excess[index] = 0;
      found[index] = 1;
      this.taken[place] = 1;
    }
  }
}

type Rise = BinRange & { peak: number };

function runsAbove(means: Float32Array, reach: number, centre: number, threshold: number): Rise[] {
  const runs: Rise[] = [];
  let open: Rise | undefined;
  for (let index = 0; index < means.length - reach; index++) {
    const excess = ((means[index] as number) + (means[index + reach] as number)) / 2 - centre;
    if (!(excess > threshold)) open = undefined;
    else if (open) {
      open.to++;
      open.peak = Math.max(open.peak, excess);
    } else {
      open = { from: index, to: index + 1, peak: excess };
      runs.push(open);
    }
  }
  return runs;
}

/** Flags the bins of the pulses, with the `known` ones. `minThreshold` is for a mean over so many bins. */
export function scanForPulses(
  state: StateBins,
  minThreshold: (width: number) => number = () => 0,
  known: readonly BinRange[] = [],
): Uint8Array {
  const search = new Scan(state, minThreshold);
  for (const pulse of known) search.accept(pulse);
  search.run();
  return search.found;
}

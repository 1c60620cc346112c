import { mean } from "../../../core/statistics.js";
import { hasGapBetween, sampleStart } from "../../trace/chunk.js";
import type { Trace, TraceChunk } from "../../trace/types.js";
import { powerOf } from "./energy.js";

/** A moment at which the power steps up or down by more than its noise. */
export interface PowerStep {
  time_s: number;
  /** The length of the bins in which it was seen. */
  resolution_s: number;
  rises: boolean;
  /** The level shortly before. */
  before_W: number;
}

/** Bins whose noise is estimated together, from every third difference. */
const BLOCK = 64;
const NOISE_STRIDE = 3;
/** The median of |a − b| for two normal values is this many standard deviations of that difference. */
const MEDIAN_DIFFERENCE = 0.6745;
const SIGNIFICANT = 5;
const LEVEL_BINS = 3;
/** Keeps rounding in a trace without noise from passing for a change. */
const MIN_RELATIVE_NOISE = 2e-4;

/** Consecutive bins, with the last few of the block before in front, so that a change on the border is seen. */
class Block {
  static readonly OVERLAP = 4;
  readonly watts = new Float64Array(BLOCK + Block.OVERLAP);
  readonly centres = new Float64Array(BLOCK + Block.OVERLAP);
  count = 0;
  noise_W = 0;
  level_W = 0;
}

const differences = new Float64Array(Math.floor((BLOCK + Block.OVERLAP) / NOISE_STRIDE) + 1);

/** Sorts by insertion, which for so few values is quicker than the library's call. */
function measureNoise(block: Block): void {
  const { watts, count } = block;
  let [size, total] = [0, 0];
  for (let index = 1; index < count; index += NOISE_STRIDE) {
    const difference = Math.abs((watts[index] as number) - (watts[index - 1] as number));
    let place = size++;
    for (; place > 0 && (differences[place - 1] as number) > difference; place--) {
      differences[place] = differences[place - 1] as number;
    }
    differences[place] = difference;
    total += Math.abs(watts[index] as number);
  }
  // A meter that counts quanta repeats most values exactly, and then shows its noise only in the larger differences.
  const typical = (differences[size >> 1] as number) || (differences[Math.floor(size * 0.85)] as number) / 2;
  block.level_W = total / size;
  block.noise_W = typical / MEDIAN_DIFFERENCE;
}

class ChangeFinder {
  readonly changes: PowerStep[] = [];
  private earlier = new Block();
  private current = new Block();
  private filling = new Block();
  /** The slope of the change that is under way, and the least slope since its peak. */
  private peak = 0;
  private trough = 0;

  add(watts: number, centre_s: number): void {
    const block = this.filling;
    block.watts[block.count] = watts;
    block.centres[block.count++] = centre_s;
    if (block.count === block.watts.length) this.advance(Block.OVERLAP);
  }

  /** At a gap or at the end. */
  flush(): void {
    this.advance(0);
    this.advance(0);
    this.peak = 0;
  }

  private advance(kept: number): void {
    const { earlier, current, filling } = this;
    if (filling.count > Block.OVERLAP) measureNoise(filling);
    else filling.noise_W = 0;
    // Where the level changes within a block, its own estimate may come from the quieter side.
    const noisiest = [earlier, filling].reduce((a, b) => (b.noise_W > a.noise_W ? b : a), current);
    this.scan(current, noisiest);
    earlier.watts.set(filling.watts.subarray(filling.count - kept, filling.count));
    earlier.centres.set(filling.centres.subarray(filling.count - kept, filling.count));
    earlier.count = kept;
    [this.earlier, this.current, this.filling] = [current, filling, earlier];
  }

  private scan(block: Block, { noise_W, level_W }: Block): void {
    const { watts, count } = block;
    const minSlope = SIGNIFICANT * noise_W;
    // Noise grows with the level, at most in proportion.
    const relative = SIGNIFICANT * Math.max(MIN_RELATIVE_NOISE, noise_W / Math.max(level_W, noise_W) || 0);
    for (let index = 2; index + 2 < count; index++) {
      const [before, after] = [watts[index - 1] as number, watts[index + 1] as number];
      const slope = after - before;
      if (Math.abs(slope) <= minSlope) {
        this.trough = 0;
        continue;
      }
      const threshold = Math.max(minSlope, relative * Math.min(Math.abs(before), Math.abs(after)));
      if (Math.abs(slope) > threshold) this.follow(block, index, slope, threshold);
      else this.trough = 0;
    }
  }

  /** A lagging supply draws one step out over many bins, which must count once, at its steepest. */
  private follow(block: Block, index: number, slope: number, threshold: number): void {
    const [size, peak] = [Math.abs(slope), Math.abs(this.peak)];
    const last = this.changes.at(-1);
    const hasDied = this.trough === 0 || (this.trough < peak / 2 && size > 2 * this.trough + threshold);
    if (!last || slope * this.peak <= 0 || hasDied) this.changes.push(changeAt(block, index, slope));
    else if (size > peak + threshold / 2) Object.assign(last, changeAt(block, index, slope));
    else {
      this.trough = Math.min(this.trough, size);
      return;
    }
    [this.peak, this.trough] = [slope, size];
  }
}

/** The centre of the slope around a bin, which for a sharp step is exact. */
function changeAt({ watts, centres }: Block, index: number, slope: number): PowerStep {
  const side = (other: number): number =>
    Math.max(0, ((watts[other + 1] as number) - (watts[other - 1] as number)) / slope);
  const [left, right] = [side(index - 1), side(index + 1)];
  const resolution_s = ((centres[index + 1] as number) - (centres[index - 1] as number)) / 2;
  const time_s = (centres[index] as number) + (resolution_s * (right - left)) / (1 + left + right);
  const before_W = mean(watts.subarray(Math.max(0, index - 1 - LEVEL_BINS), index - 1));
  return { time_s, resolution_s, rises: slope > 0, before_W };
}

/** Joins samples into bins of about one length. */
class Binner {
  private joules = 0;
  private length_s = 0;

  constructor(
    private readonly finder: ChangeFinder,
    private readonly minLength_s: number,
  ) {}

  add(trace: Trace, chunk: TraceChunk): void {
    const { values, scale } = powerOf(trace, chunk);
    const { edges_s, period_s } = chunk;
    for (let index = 0; index < values.length; index++) {
      const held_s = edges_s ? (edges_s[index + 1] as number) - (edges_s[index] as number) : period_s;
      this.joules += (values[index] as number) * held_s;
      this.length_s += held_s;
      if (this.length_s < this.minLength_s) continue;
      const { joules, length_s } = this;
      this.finder.add((scale * joules) / length_s, sampleStart(chunk, index + 1) - length_s / 2);
      this.joules = 0;
      this.length_s = 0;
    }
  }

  flush(): void {
    [this.joules, this.length_s] = [0, 0];
    this.finder.flush();
  }
}

/** The changes of the power in bins of `samples` samples, or none if there are more than `maxChanges`. */
export async function findChanges(
  trace: Trace,
  period_s: number,
  samples: number,
  maxChanges: number,
): Promise<PowerStep[]> {
  const finder = new ChangeFinder();
  const binner = new Binner(finder, (samples - 0.5) * period_s);
  let previous: TraceChunk | undefined;
  for await (const chunk of trace.chunks()) {
    if (previous && hasGapBetween(previous, chunk)) binner.flush();
    binner.add(trace, chunk);
    if (finder.changes.length > maxChanges) return [];
    previous = chunk;
  }
  binner.flush();
  return finder.changes.sort((a, b) => a.time_s - b.time_s);
}

import type { KnownWarning } from "../../core/observer.js";
import { formatCount, formatQuantity } from "../../core/units.js";
import type { TraceChunk } from "./types.js";

/** Readings within this share of the largest count as the same. */
const CLUSTER_WIDTH = 1e-3;
/** A register has 16 bits or more, and readings beside a negative one are a few steps from 0. */
const MIN_RATIO = 5000;
/** The INA chips wrap at 1.6 A or more on the usual shunt of 0.1 Ω. */
const MIN_WRAP_A = 0.15;
/** Noise dips below 0 for a few readings. A real load may stay at one high level for longer, but not at this one. */
const MAX_MEAN_RUN = 3;
const IMPLAUSIBLE_A = 5;

/**
 * Finds small negative currents that a sketch printed as unsigned: no reading is negative, and some jump from nearly 0
 * to one huge value and back, with none between that and its half, where the signed range ends.
 */
export class WrapDetector {
  private top = 0;
  /** The largest reading below the top ones. */
  private second = 0;
  private topCount = 0;
  private runs = 0;
  /** Those of the runs that follow a reading near 0. */
  private runsFromZero = 0;
  private previous = 0;
  private count = 0;
  private sum = 0;
  private hasNegative = false;

  add({ values }: TraceChunk): void {
    if (this.hasNegative || values.length === 0) return;
    this.sum += this.scan(values);
    this.previous = values.at(-1) as number;
    this.count += values.length;
  }

  /** Returns the values' sum. A running value that starts from a field would be boxed anew for each sample. */
  private scan(values: Float64Array): number {
    let total = 0;
    for (let index = 0; index < values.length; index++) {
      const value = values[index] as number;
      if (value > this.second) this.addHigh(value, index > 0 ? (values[index - 1] as number) : this.previous);
      else if (value < 0) this.hasNegative = true;
      total += value;
    }
    return total;
  }

  warning(): KnownWarning | undefined {
    const { top, topCount, runs, count, sum } = this;
    const isBrief = topCount <= MAX_MEAN_RUN * runs || top >= IMPLAUSIBLE_A;
    const isApart = top >= MIN_WRAP_A && this.second < top / 2 && this.runsFromZero >= 0.8 * runs;
    if (this.hasNegative || !isApart || !isBrief || topCount === count) return undefined;
    const without = Math.max(0, sum - topCount * top) / (count - topCount);
    return {
      code: "wrapped-readings",
      message: `${formatCount(topCount, "reading")} of ${formatQuantity(top, "A")} may be a small negative current printed as unsigned; the mean is ${formatQuantity(sum / count, "A")}, and ${formatQuantity(without, "A")} without`,
      nextStep: "If the load cannot draw that much, update the sketch's library or print the register as signed.",
    };
  }

  private addHigh(value: number, previous: number): void {
    if (value < this.top * (1 - CLUSTER_WIDTH)) {
      this.second = value;
      return;
    }
    if (value > this.top * (1 + CLUSTER_WIDTH)) {
      this.second = this.top;
      this.top = value;
      this.topCount = this.runs = this.runsFromZero = 0;
    }
    this.topCount++;
    if (previous >= this.top * (1 - CLUSTER_WIDTH)) return;
    this.runs++;
    if (previous * MIN_RATIO <= value) this.runsFromZero++;
  }
}

/** Passes a trace of currents on, and warns after the last chunk of its first whole reading. */
export function warningOfWraps(
  chunks: () => AsyncIterable<TraceChunk>,
  warn: (warning: KnownWarning) => void,
): () => AsyncIterable<TraceChunk> {
  let isChecked = false;
  async function* checking(): AsyncGenerator<TraceChunk> {
    const detector = new WrapDetector();
    for await (const chunk of chunks()) {
      detector.add(chunk);
      yield chunk;
    }
    isChecked = true;
    const warning = detector.warning();
    if (warning) warn(warning);
  }
  return () => (isChecked ? chunks() : checking());
}

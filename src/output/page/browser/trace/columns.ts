import type { TimeSpan } from "../../../../measurement/trace/types.js";
import { type Bins, indexAt } from "../../../timeline/bins.js";

/** A trace with one entry for each column of pixels. The mean is NaN where there are no samples. */
export type PixelColumns = Omit<Bins, "edges_s">;

/** Each bin gets at least one column, so that no spike is lost. `shift_s` is added to the bins' times. */
export function pixelColumns(bins: Bins | undefined, view: TimeSpan, width: number, shift_s = 0): PixelColumns {
  const low = new Float32Array(width).fill(Number.POSITIVE_INFINITY);
  const high = new Float32Array(width).fill(Number.NEGATIVE_INFINITY);
  const [areas, weights] = [new Float64Array(width), new Float64Array(width)];
  const [flags, everHigh, everLow] = [new Uint8Array(width), new Uint32Array(width), new Uint32Array(width)];
  const from_s = view.from_s - shift_s;
  const pixelsPerSecond = width / (view.to_s - view.from_s);
  for (let bin = bins ? indexAt(bins.edges_s, from_s) : 0; bins && bin < bins.mean.length; bin++) {
    const left = ((bins.edges_s[bin] as number) - from_s) * pixelsPerSecond;
    const right = ((bins.edges_s[bin + 1] as number) - from_s) * pixelsPerSecond;
    if (left >= width) break;
    if (right <= 0) continue;
    const first = Math.max(0, Math.min(width - 1, Math.round(left)));
    const end = Math.min(width, Math.max(first + 1, Math.round(right)));
    const mean = bins.mean[bin] as number;
    const weight = Math.max(1e-9, (Math.min(right, width) - Math.max(left, 0)) / (end - first));
    for (let x = first; x < end; x++) {
      flags[x] = (flags[x] as number) | (bins.flags[bin] as number);
      if (Number.isNaN(mean)) continue;
      low[x] = Math.min(low[x] as number, bins.low[bin] as number);
      high[x] = Math.max(high[x] as number, bins.high[bin] as number);
      areas[x] = (areas[x] as number) + weight * mean;
      weights[x] = (weights[x] as number) + weight;
      everHigh[x] = (everHigh[x] as number) | (bins.everHigh[bin] as number);
      everLow[x] = (everLow[x] as number) | (bins.everLow[bin] as number);
    }
  }
  const mean = new Float32Array(width).map((_, x) => (areas[x] as number) / (weights[x] as number));
  return { low, mean, high, flags, everHigh, everLow };
}

/** Columns from `left` up to, but without, `right`. */
export interface PixelRange {
  left: number;
  right: number;
}

/** The runs of columns in which any of `bits` is set. */
export function rangesWith(words: ArrayLike<number>, bits: number): PixelRange[] {
  const ranges: PixelRange[] = [];
  for (let x = 0; x < words.length; x++) {
    if (!((words[x] as number) & bits)) continue;
    const last = ranges.at(-1);
    if (last?.right === x) last.right++;
    else ranges.push({ left: x, right: x + 1 });
  }
  return ranges;
}

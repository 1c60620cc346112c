// Steps in the current, as the peaks of a difference of two adjacent means (a Haar wavelet).
import { resample } from "../trace/resample.js";
import type { Trace, TraceChunk } from "../trace/types.js";

/** In time order. A size is in the trace's quantity, and negative for a step down. */
export interface CurrentSteps {
  times_s: number[];
  sizes: number[];
}

/** The means are `width` bins long. Of the peaks within that distance of each other, the largest counts. */
export async function findSteps(trace: Trace, bin_s: number, width: number): Promise<CurrentSteps> {
  const steps: CurrentSteps = { times_s: [], sizes: [] };
  let origin_s: number | undefined;
  const chunks = async function* (): AsyncGenerator<TraceChunk> {
    for await (const chunk of trace.chunks()) {
      origin_s ??= chunk.start_s;
      yield chunk;
    }
  };
  const recent = new Float64Array(2 * width);
  let [bin, filled, difference] = [0, 0, 0];
  const peaks = [1, -1].map((sign) => ({ sign, bin: 0, height: 0 }));
  const found: Array<[bin: number, size: number]> = [];
  for await (const { values } of resample(chunks(), 1 / bin_s)) {
    for (const value of values) {
      bin++;
      if (Number.isNaN(value)) {
        if (filled > 0) recent.fill(0);
        [filled, difference] = [0, 0];
        continue;
      }
      const slot = bin % (2 * width);
      difference += value - 2 * (recent[(slot + width) % (2 * width)] as number) + (recent[slot] as number);
      recent[slot] = value;
      if (++filled < 2 * width) continue;
      for (const peak of peaks) {
        const height = (peak.sign * difference) / width;
        if (peak.height > 0 && bin - peak.bin > width) {
          found.push([peak.bin - width, peak.sign * peak.height]);
          peak.height = 0;
        }
        if (height > peak.height) Object.assign(peak, { bin, height });
      }
    }
  }
  for (const [index, size] of found.sort((a, b) => a[0] - b[0])) {
    steps.times_s.push((origin_s ?? 0) + index * bin_s);
    steps.sizes.push(size);
  }
  return steps;
}

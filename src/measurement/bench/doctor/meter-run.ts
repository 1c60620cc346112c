import { openCapture } from "../../../../drivers/capture/capture.js";
import type { Meter } from "../../../../drivers/meter.js";
import { WattomataError } from "../../../core/errors.js";
import { chunkEnd, sampleStart } from "../../trace/chunk.js";

/** The start is left out: a supply settles, and a PPK2's samples come late. */
const SETTLING_SHARE = 0.2;
/** A spread below this share of the mean comes from the arithmetic. */
const ROUNDING = 1e-8;

/** What a meter read of a steady load, in its own quantity. */
export interface MeterRun {
  samples: number;
  duration_s: number;
  mean: number;
  standardDeviation: number;
  /** Where it is measured. */
  volts?: number;
  /** For each chunk: the end of its samples, and how far that was behind the computer's clock. */
  lags: Array<{ sampled_s: number; lag_s: number }>;
}

/** Streams from an open meter for `duration_s`. Mean and variance are weighted by time (West, 1979). */
export async function runMeter(
  meter: Meter,
  duration_s: number,
  now: () => number,
  stop?: AbortSignal,
): Promise<MeterRun> {
  const run: MeterRun = { samples: 0, duration_s: 0, mean: 0, standardDeviation: 0, lags: [] };
  let [weight, squares, voltSeconds] = [0, 0, 0];
  for await (const { chunks } of (await openCapture(meter, { duration_s, stop })).blocks) {
    const arrived_s = now();
    for (const chunk of chunks) {
      const { values, volts } = chunk;
      run.samples += values.length;
      run.duration_s = chunkEnd(chunk);
      run.lags.push({ sampled_s: run.duration_s, lag_s: arrived_s - run.duration_s });
      for (let index = 0; index < values.length; index++) {
        const end_s = sampleStart(chunk, index + 1);
        const length_s = end_s - sampleStart(chunk, index);
        if (end_s <= SETTLING_SHARE * duration_s || !(length_s > 0)) continue;
        const deviation = (values[index] as number) - run.mean;
        weight += length_s;
        run.mean += (deviation * length_s) / weight;
        squares += length_s * deviation * ((values[index] as number) - run.mean);
        voltSeconds += length_s * (volts ? (volts[index] as number) : Number.NaN);
      }
    }
  }
  if (stop?.aborted || weight === 0) throw new WattomataError("the test was stopped");
  const volts = Number.isNaN(voltSeconds) ? undefined : voltSeconds / weight;
  const isConstant = squares / weight <= (ROUNDING * run.mean) ** 2;
  return { ...run, standardDeviation: isConstant ? 0 : Math.sqrt(squares / weight), volts };
}

/** How much faster the meter's clock runs than the computer's, from the minimum lag early and late in the run. */
export function clockError({ lags, duration_s }: MeterRun): { share: number; span_s: number } | undefined {
  const [early, late] = [
    [SETTLING_SHARE, 0.45],
    [0.75, 1.1],
  ].map(([from = 0, to = 0]) =>
    lags
      .filter(({ sampled_s }) => sampled_s >= from * duration_s && sampled_s <= to * duration_s)
      .sort((a, b) => a.lag_s - b.lag_s)
      .at(0),
  );
  if (!early || !late) return undefined;
  const span_s = late.sampled_s - early.sampled_s;
  return { share: span_s / (span_s + late.lag_s - early.lag_s) - 1, span_s };
}

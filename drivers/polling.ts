import { WattomataError } from "../src/core/errors.js";
import { formatCount, formatQuantity } from "../src/core/units.js";
import { parseNumber } from "../src/core/values.js";
import type { TraceChunk } from "../src/measurement/trace/types.js";
import { ChunkBuilder, type Sample } from "./chunk-builder.js";
import type { DriverContext } from "./driver.js";
import type { MeterFolder } from "./link.js";
import { timeoutOf } from "./reading.js";
import { disconnected } from "./transports/inbox.js";

const CHUNK_S = 0.1;
const SUSPICIOUS_ZEROS = 100;

/** A reading, and how far back in time it holds. */
export interface PolledSample extends Sample {
  length_s: number;
}

/** A number from one of a sensor's files, or NaN if the sensor failed to answer. */
export async function readNumber(folder: MeterFolder, path: string): Promise<number> {
  const text = await folder.readFile(path);
  if (text === undefined) throw disconnected(folder.name, `${path} has gone`);
  return parseNumber(text) ?? Number.NaN;
}

/** Polls a sensor that has no clock. `read` gets the time since its last reading, and gives undefined if it failed. */
export async function* pollSamples(
  { name }: MeterFolder,
  context: DriverContext,
  period_s: number,
  stop: AbortSignal,
  read: (elapsed_s: number) => Promise<PolledSample | undefined>,
): AsyncGenerator<TraceChunk, void> {
  const chunks = new ChunkBuilder();
  const origin_s = context.now();
  let [due_s, polled_s, end_s, given_s, count, zeros] = [0, 0, 0, 0, 0, 0];
  try {
    while (!stop.aborted) {
      // After a stall, the polls that were missed are not made up for.
      due_s = Math.max(due_s + period_s, polled_s + period_s / 2);
      await context.sleep(Math.max(0, due_s - (context.now() - origin_s)));
      polled_s = context.now() - origin_s;
      const sample = await read(polled_s - end_s);
      if (!sample && polled_s - end_s > timeoutOf(context) + period_s) {
        throw new WattomataError(`the sensor was silent: no reading for ${formatQuantity(polled_s - end_s, "s", 2)}`, {
          place: { file: name },
          nextStep: "Check its wiring, and the kernel's log.",
        });
      }
      if (!sample) continue;
      chunks.add(sample, sample.length_s < polled_s - end_s ? polled_s - sample.length_s : end_s, polled_s);
      [end_s, count, zeros] = [polled_s, count + 1, zeros + Number(sample.value === 0)];
      if (end_s - given_s < CHUNK_S) continue;
      given_s = end_s;
      yield* chunks.take();
    }
  } catch (error) {
    yield* chunks.take();
    throw error;
  }
  yield* chunks.take();
  if (zeros < SUSPICIOUS_ZEROS && zeros < count) return;
  if (zeros > count / 2) {
    context.observer.warn({
      code: "flat-zero",
      message: `${formatCount(zeros, "reading")} of ${count} were exactly 0`,
      nextStep: "Linux gives currents in steps of 1 mA, and a virtual machine's energy counters may stand still.",
    });
  }
}

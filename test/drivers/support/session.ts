import { onTestFinished } from "vitest";
import { createMeter } from "../../../drivers/create.js";
import type { MeterDevice } from "../../../drivers/link.js";
import type { Meter } from "../../../drivers/meter.js";
import { meterSchema } from "../../../drivers/settings.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { chunkEnd, hasGapBetween } from "../../../src/measurement/trace/chunk.js";
import type { TraceChunk } from "../../../src/measurement/trace/types.js";

/** A meter with settings as bench.yaml spells them, closed when the test ends. */
export function meterOn(settings: object, device?: MeterDevice) {
  const observer = keepingWarnings();
  const meter = createMeter(meterSchema.parse(settings), observer, device);
  onTestFinished(() => meter.close());
  return { meter, observer, codes: () => observer.warnings.map(({ code }) => code) };
}

/** Streams at least `count` samples, or up to a fault. `midway` runs after the first chunk. */
export async function take(meter: Meter, count: number, midway?: () => unknown) {
  const stop = new AbortController();
  const chunks: TraceChunk[] = [];
  let taken = 0;
  try {
    for await (const chunk of meter.stream(stop.signal)) {
      if (chunks.push(chunk) === 1) await midway?.();
      taken += chunk.values.length;
      if (taken >= count) stop.abort();
    }
    return { chunks, error: undefined };
  } catch (error) {
    return { chunks, error: error as Error };
  }
}

export const valuesOf = (chunks: TraceChunk[]) => chunks.flatMap(({ values }) => [...values]);

/** Each gap as its first missing sample and its length in samples. */
export function gapsOf(chunks: TraceChunk[]): number[][] {
  return chunks.flatMap((chunk, index) => {
    const earlier = chunks[index - 1];
    if (!earlier || !hasGapBetween(earlier, chunk)) return [];
    return [[chunkEnd(earlier), chunk.start_s - chunkEnd(earlier)].map((time) => Math.round(time / chunk.period_s))];
  });
}

/** For `toEqual`: equal to nine digits. */
export const rounded = (values: Iterable<number>) => Array.from(values, (value) => Number(value.toPrecision(9)));

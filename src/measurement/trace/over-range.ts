import type { TraceChunk } from "./types.js";

/** SCPI instruments write 9.91E37 for a reading beyond their range. */
export const OVER_RANGE = 9e37;

/**
 * Marks the readings that are over the range, and puts the largest reading so far in their place: the true value was
 * at least that, and 0 would hide the peak.
 */
export function overRangeMarker(): (values: Float64Array) => Uint8Array | undefined {
  let largest = 0;
  return (values) => {
    let clipped: Uint8Array | undefined;
    let peak = largest || Math.abs(values.find((value) => Math.abs(value) < OVER_RANGE) ?? 0);
    for (let index = 0; index < values.length; index++) {
      const size = Math.abs(values[index] as number);
      if (!(size > peak)) continue;
      if (size < OVER_RANGE) peak = size;
      else {
        clipped ??= new Uint8Array(values.length);
        clipped[index] = 1;
        values[index] = Math.sign(values[index] as number) * peak;
      }
    }
    largest = peak;
    return clipped;
  };
}

/** Fills each place without a valid reading with the reading before it, and those at the very start with the first. */
export function holdingLast(): (values: Float64Array) => Float64Array {
  const isValid = (value: number): boolean => Math.abs(value) < OVER_RANGE;
  let last: number | undefined;
  return (values) => {
    let held = last ?? values.find(isValid) ?? 0;
    for (let index = 0; index < values.length; index++) {
      if (isValid(values[index] as number)) held = values[index] as number;
      else values[index] = held;
    }
    if (isValid(held)) last = held;
    return values;
  };
}

/** Passes the chunks on, and calls `notice` after the last one if a sample was over the range. */
export async function* noticingClipping(
  chunks: AsyncIterable<TraceChunk>,
  notice: () => void,
): AsyncGenerator<TraceChunk> {
  let clipped = false;
  for await (const chunk of chunks) {
    clipped ||= chunk.clipped?.some(Boolean) ?? false;
    yield chunk;
  }
  if (clipped) notice();
}

/** Marks the readings whose size is at least `limit`, if there are any. */
export function clippedAt(values: Float64Array, limit: number): Uint8Array | undefined {
  let clipped: Uint8Array | undefined;
  for (let index = 0; index < values.length; index++) {
    if (!(Math.abs(values[index] as number) >= limit)) continue;
    clipped ??= new Uint8Array(values.length);
    clipped[index] = 1;
  }
  return clipped;
}

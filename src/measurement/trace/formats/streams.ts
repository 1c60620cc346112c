// Formats that store each channel as a plain sequence of samples.
import { at } from "../../../core/arrays.js";
import type { ChannelBlock } from "../signals/trace.js";
import type { Warn } from "../warnings.js";
import { frameBlocks } from "./frames.js";

export type SampleStream = AsyncIterable<Float64Array>;

/** Little-endian float32 values, each times `factor`. */
export async function* float32Stream(
  pieces: AsyncIterable<Uint8Array>,
  { file, skip, factor = 1 }: { file: string; skip?: number; factor?: number },
  warn: Warn,
): AsyncGenerator<Float64Array> {
  for await (const view of frameBlocks(pieces, { frameBytes: 4, skip, file }, warn)) {
    const values = new Float64Array(view.byteLength / 4);
    for (let index = 0; index < values.length; index++) values[index] = factor * view.getFloat32(4 * index, true);
    yield values;
  }
}

/** Takes any number of samples at a time. Those past the stream's end are NaN. */
function sampleTaker(blocks: AsyncIterator<Float64Array>): (count: number) => Promise<Float64Array> {
  let rest: Float64Array = new Float64Array(0);
  return async (count) => {
    const taken = new Float64Array(count);
    for (let filled = 0; filled < count; ) {
      if (rest.length === 0) {
        const next = await blocks.next();
        if (next.done) return taken.fill(Number.NaN, filled);
        rest = next.value;
      }
      const part = rest.subarray(0, count - filled);
      taken.set(part, filled);
      [filled, rest] = [filled + part.length, rest.subarray(part.length)];
    }
    return taken;
  };
}

/** Streams of one rate, side by side. The first decides how long they are; `atEnd` is told that length. */
export async function* sideBySide(
  streams: readonly SampleStream[],
  atEnd?: (samples: number) => void,
): AsyncGenerator<ChannelBlock> {
  const others = streams.slice(1).map((stream) => stream[Symbol.asyncIterator]());
  const takers = others.map(sampleTaker);
  let firstSample = 0;
  try {
    for await (const values of at(streams, 0)) {
      const channels = [values];
      for (const take of takers) channels.push(await take(values.length));
      yield { firstSample, channels };
      firstSample += values.length;
    }
    atEnd?.(firstSample);
  } finally {
    for (const other of others) await other.return?.();
  }
}

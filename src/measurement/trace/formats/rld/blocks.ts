import { at } from "../../../../core/arrays.js";
import type { ByteSource } from "../../../../core/byte-source.js";
import { type Warn, warnIfShort } from "../../warnings.js";
import { frameBlocks } from "../frames.js";
import { type RldHeader, TIMESTAMP_BYTES } from "./header.js";

/** One file of a recording. The logger starts a new one at a set size. */
export interface RldPart {
  source: ByteSource;
  header: RldHeader;
}

export interface RldBlock {
  /** On the logger's monotonic clock. */
  time_s: number;
  /** Whole samples. */
  samples: DataView;
}

/** A block is stamped when it is read, which may be late. Only a delay that this many blocks share is a loss. */
const MIN_DELAYED_BLOCKS = 3;

/** The blocks of all parts, as many at a time as were read. */
export async function* rldBlocks(parts: readonly RldPart[], warn: Warn): AsyncGenerator<RldBlock[]> {
  for (const { source, header } of parts) {
    const { blockSamples, sampleBytes } = header;
    const frameBytes = TIMESTAMP_BYTES + blockSamples * sampleBytes;
    const framing = { frameBytes, skip: header.bytes, file: source.name, keepRest: true };
    let [found, begun, isStamped] = [0, 0, false];
    for await (const view of frameBlocks(source.read(), framing, warn)) {
      const blocks: RldBlock[] = [];
      for (let start = 0; start < view.byteLength; start += frameBytes) {
        // The header's count may end within the last block. After a power failure, it may also lag behind.
        const left = header.samples > found ? header.samples - found : blockSamples;
        const stored = (view.byteLength - start - TIMESTAMP_BYTES) / sampleBytes;
        const count = Math.max(0, Math.min(blockSamples, left, Math.floor(stored)));
        begun = found + Math.min(blockSamples, left);
        if (count === 0) break;
        const time_s = Number(view.getBigInt64(start + 16, true)) + Number(view.getBigInt64(start + 24, true)) / 1e9;
        isStamped ||= time_s > 0;
        // After a power failure, the card may hold zeros in place of the last blocks.
        if (isStamped && time_s === 0) continue;
        found += count;
        const samples = new DataView(view.buffer, view.byteOffset + start + TIMESTAMP_BYTES, count * sampleBytes);
        blocks.push({ time_s, samples });
      }
      yield blocks;
    }
    warnIfShort(source.name, found, Math.max(begun, header.samples), warn);
  }
}

/** From a block's index to the number of blocks that the logger lost just before it, going by the time stamps. */
export async function lostBlocks(parts: readonly RldPart[], warn: Warn): Promise<Map<number, number>> {
  const { blockSamples, rate_Hz } = at(parts, 0).header;
  const delays: number[] = [];
  for await (const blocks of rldBlocks(parts, warn))
    for (const { time_s } of blocks) delays.push((time_s * rate_Hz) / blockSamples - delays.length);
  const lost = new Map<number, number>();
  let lasting = Math.min(...delays.slice(-MIN_DELAYED_BLOCKS));
  for (let index = delays.length - MIN_DELAYED_BLOCKS; index > 0; index--) {
    const before = at(delays, index - 1);
    // One stamp that lies before the earlier ones is damaged.
    if (Math.max(...delays.slice(Math.max(0, index - 1 - MIN_DELAYED_BLOCKS), index)) > before + 1.5) continue;
    const count = Math.round(lasting - before);
    if (count > 0) lost.set(index, count);
    lasting = Math.min(lasting, before);
  }
  return lost;
}

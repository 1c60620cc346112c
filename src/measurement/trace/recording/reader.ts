import { crc32 } from "node:zlib";
import { at } from "../../../core/arrays.js";
import { checkFormatVersion, WattomataError } from "../../../core/errors.js";
import type { Seekable } from "../../../core/seekable.js";
import { formatQuantity } from "../../../core/units.js";
import { seekable, type TraceInput } from "../input.js";
import { ALL_TIME } from "../slice.js";
import type { TimeSpan, Trace, TraceChunk, TraceHeader } from "../types.js";
import type { Warn } from "../warnings.js";
import {
  CHUNK_HEAD_BYTES,
  CHUNK_MAGIC,
  type ChunkHead,
  decodeChunk,
  decodeChunkHead,
  FORMAT_VERSION,
  PREAMBLE_BYTES,
  payloadBytes,
} from "./format.js";

interface StoredChunk extends ChunkHead {
  /** Of its payload. */
  position: number;
}

interface Batch {
  heads: StoredChunk[];
  position: number;
  bytes: number;
}

const BATCH_BYTES = 1 << 20;
const MAX_HEADER_BYTES = 1 << 20;
const SEARCH_BYTES = 1 << 20;

async function readHeader(content: Seekable, file: string): Promise<{ header: TraceHeader; end: number }> {
  const damaged = new WattomataError("the recording's header is damaged or cut off", {
    place: { file },
    nextStep: "Copy the file again, or record again.",
  });
  const preamble = await content.read(0, Buffer.alloc(PREAMBLE_BYTES));
  if (preamble.length < PREAMBLE_BYTES) throw damaged;
  checkFormatVersion("recording", preamble.readUInt32LE(8), FORMAT_VERSION, file);
  const json = await content.read(PREAMBLE_BYTES, Buffer.alloc(Math.min(MAX_HEADER_BYTES, preamble.readUInt32LE(12))));
  if (json.length === 0 || crc32(json) !== preamble.readUInt32LE(16)) throw damaged;
  const { quantity, voltage_V, rate_Hz, channels, simulated, spikeFilter }: TraceHeader = JSON.parse(json.toString());
  return {
    header: { source: file, quantity, voltage_V, rate_Hz, channels, simulated, spikeFilter },
    end: PREAMBLE_BYTES + json.length,
  };
}

/** Where the next chunk may begin, after damage. */
async function nextMagic(content: Seekable, from: number): Promise<number> {
  const buffer = Buffer.allocUnsafe(SEARCH_BYTES + CHUNK_MAGIC.length);
  for (let position = from; position < content.size; position += SEARCH_BYTES) {
    const found = (await content.read(position, buffer)).indexOf(CHUNK_MAGIC);
    if (found >= 0) return position + found;
  }
  return content.size;
}

function reportDamage(file: string, time_s: number, warn: Warn): void {
  const message = `the recording is damaged at ${formatQuantity(time_s, "s", 5)}; the samples there are left out`;
  warn({ code: "damaged-chunk", message, place: { file }, nextStep: "If there is another copy, use that." });
}

/** Walks from head to head, without reading the samples. */
async function listChunks(content: Seekable, from: number, file: string, warn: Warn): Promise<StoredChunk[]> {
  const chunks: StoredChunk[] = [];
  const buffer = Buffer.alloc(CHUNK_HEAD_BYTES);
  let skipped = false;
  for (let position = from; position < content.size; ) {
    const head = decodeChunkHead(await content.read(position, buffer));
    const end = position + CHUNK_HEAD_BYTES + (head ? payloadBytes(head) : 0);
    if (!head || end > content.size) {
      position = await nextMagic(content, position + 1);
      skipped = true;
      continue;
    }
    if (skipped) reportDamage(file, chunks.at(-1)?.end_s ?? 0, warn);
    if (head.count === 0) return chunks;
    chunks.push({ ...head, position: position + CHUNK_HEAD_BYTES });
    [position, skipped] = [end, false];
  }
  const message = `the recording was not finished; it is read up to ${formatQuantity(chunks.at(-1)?.end_s ?? 0, "s", 5)}`;
  warn({
    code: "cut-off",
    message,
    place: { file },
    nextStep: "If the rest matters, copy the file again or record again.",
  });
  return chunks;
}

export async function openRecording(input: TraceInput, warn: Warn): Promise<Trace> {
  const open = await seekable(input);
  const first = await open();
  try {
    const { header, end } = await readHeader(first, input.name);
    const stored = await listChunks(first, end, input.name, warn);
    return { ...header, chunks: (span) => readChunks(open, stored, span ?? ALL_TIME, input.name, warn) };
  } finally {
    await first.close();
  }
}

/** Chunks that are read in one go. Each payload starts at a multiple of 8 bytes from the first. */
function batchesOf(heads: readonly StoredChunk[]): Batch[] {
  const batches: Batch[] = [];
  for (const head of heads) {
    const last = batches.at(-1);
    const offset = head.position - (last?.position ?? 0);
    if (last && offset < BATCH_BYTES && offset % 8 === 0) {
      last.heads.push(head);
      last.bytes = offset + payloadBytes(head);
    } else batches.push({ heads: [head], position: head.position, bytes: payloadBytes(head) });
  }
  return batches;
}

async function* readChunks(
  open: () => Promise<Seekable>,
  stored: readonly StoredChunk[],
  { from_s, to_s }: TimeSpan,
  file: string,
  warn: Warn,
): AsyncGenerator<TraceChunk> {
  const batches = batchesOf(stored.filter(({ start_s, end_s }) => end_s >= from_s && start_s <= to_s));
  const size = batches.reduce((largest, { bytes }) => Math.max(largest, bytes), 0);
  const buffers = [Buffer.allocUnsafeSlow(size), Buffer.allocUnsafeSlow(size)];
  const content = await open();
  // One batch is read while the one before it is decoded and used.
  const readBatch = (index: number): Promise<Buffer> | undefined => {
    const batch = batches[index];
    const bytes = batch && content.read(batch.position, at(buffers, index % 2).subarray(0, batch.bytes));
    // A failure must wait until the batch is asked for.
    bytes?.catch(() => {});
    return bytes;
  };
  try {
    for (let index = 0, next = readBatch(0); next; index++) {
      const [{ heads, position }, bytes] = [at(batches, index), await next];
      next = readBatch(index + 1);
      for (const head of heads) {
        const offset = head.position - position;
        const chunk = decodeChunk(head, bytes.subarray(offset, offset + payloadBytes(head)));
        if (chunk) yield chunk;
        else reportDamage(file, head.start_s, warn);
      }
    }
  } finally {
    await content.close();
  }
}

// The bytes of a recording. docs/traces.md describes them.
import { crc32 } from "node:zlib";
import { at } from "../../../core/arrays.js";
import { chunkEnd } from "../chunk.js";
import type { TraceChunk, TraceHeader } from "../types.js";

/** Version 2 adds range switches. A recording without them is written as version 1, which older releases read too. */
export const FORMAT_VERSION = 2;
/** The first byte and the line end show when a transfer has treated the file as text. */
export const FILE_MAGIC = Buffer.from("\x89WATTO\r\n", "latin1");
export const CHUNK_MAGIC = Buffer.from("WCHK");
/** The magic, the version, and the length and checksum of the JSON that follows. */
export const PREAMBLE_BYTES = 20;
export const CHUNK_HEAD_BYTES = 56;
export const MAX_CHUNK_SAMPLES = 1 << 16;

const SWITCHED_OFFSET = 48;
const [HAS_EDGES, HAS_VOLTS] = [1, 2];

/** What stands in front of a chunk's samples. A chunk without samples marks the end of a finished recording. */
export interface ChunkHead {
  count: number;
  flags: number;
  digitalRuns: number;
  clippedRuns: number;
  /** The samples whose value depends on the spike filter. */
  switched: number;
  start_s: number;
  period_s: number;
  end_s: number;
  checksum: number;
}

export function encodeHeader(header: TraceHeader): Buffer {
  const { source: meter, quantity, voltage_V, rate_Hz, channels, simulated, spikeFilter } = header;
  const json = Buffer.from(JSON.stringify({ meter, quantity, voltage_V, rate_Hz, channels, simulated, spikeFilter }));
  const version = spikeFilter === undefined ? 1 : FORMAT_VERSION;
  const preamble = Buffer.alloc(PREAMBLE_BYTES);
  FILE_MAGIC.copy(preamble);
  for (const [index, word] of [version, json.length, crc32(json)].entries())
    preamble.writeUInt32LE(word, 8 + 4 * index);
  return Buffer.concat([preamble, json]);
}

/** Pairs of the sample at which a level begins, and that level. */
function runsOf(levels: Uint32Array | Uint8Array | undefined): Uint32Array {
  const runs: number[] = [];
  for (let index = 0; levels && index < levels.length; index++) {
    if (index === 0 || levels[index] !== levels[index - 1]) runs.push(index, levels[index] as number);
  }
  return Uint32Array.from(runs);
}

function fillRuns<Levels extends Uint32Array | Uint8Array>(levels: Levels, runs: Uint32Array): Levels {
  for (let index = 0; index < runs.length; index += 2) {
    if (runs[index + 1] !== 0) levels.fill(at(runs, index + 1), runs[index], runs[index + 2]);
  }
  return levels;
}

/** Pairs of a sample whose other value differs, and the bits of that value as a float32. */
function switchesOf({ values, otherValues }: TraceChunk): Uint32Array {
  const indices: number[] = [];
  for (let index = 0; otherValues && index < values.length; index++) {
    if (otherValues[index] !== values[index]) indices.push(index);
  }
  const pairs = new Uint32Array(2 * indices.length);
  const floats = new Float32Array(pairs.buffer);
  for (const [pair, index] of indices.entries()) {
    pairs[2 * pair] = index;
    floats[2 * pair + 1] = otherValues?.[index] as number;
  }
  return pairs;
}

function withSwitches(values: Float64Array, pairs: Uint32Array): Float64Array {
  const floats = new Float32Array(pairs.buffer, pairs.byteOffset, pairs.length);
  const other = values.slice();
  for (let pair = 0; pair < pairs.length; pair += 2) other[pairs[pair] as number] = floats[pair + 1] as number;
  return other;
}

export function encodeChunk(chunk: TraceChunk): Buffer {
  const { values, edges_s, volts } = chunk;
  const [digital, clipped, switches] = [runsOf(chunk.digital), runsOf(chunk.clipped), switchesOf(chunk)];
  const arrays = [edges_s, new Float32Array(values), volts && new Float32Array(volts), digital, clipped, switches];
  const parts = arrays.flatMap((array) =>
    array ? new Uint8Array(array.buffer, array.byteOffset, array.byteLength) : [],
  );
  const bytes = Buffer.concat([CHUNK_MAGIC, Buffer.alloc(CHUNK_HEAD_BYTES - CHUNK_MAGIC.length), ...parts]);
  const flags = (edges_s ? HAS_EDGES : 0) | (volts ? HAS_VOLTS : 0);
  const words = [values.length, flags, digital.length / 2, clipped.length / 2, crc32(bytes.subarray(CHUNK_HEAD_BYTES))];
  for (const [index, word] of words.entries()) bytes.writeUInt32LE(word, 4 + 4 * index);
  for (const [index, time] of [chunk.start_s, chunk.period_s, chunkEnd(chunk)].entries())
    bytes.writeDoubleLE(time, 24 + 8 * index);
  bytes.writeUInt32LE(switches.length / 2, SWITCHED_OFFSET);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, CHUNK_HEAD_BYTES - 4)), CHUNK_HEAD_BYTES - 4);
  return bytes;
}

/** Undefined if these bytes are not a complete chunk header with a valid checksum. */
export function decodeChunkHead(bytes: Buffer): ChunkHead | undefined {
  const checked = bytes.subarray(0, CHUNK_HEAD_BYTES - 4);
  if (bytes.length < CHUNK_HEAD_BYTES || crc32(checked) !== bytes.readUInt32LE(checked.length)) return undefined;
  const word = (index: number): number => bytes.readUInt32LE(4 + 4 * index);
  const time = (index: number): number => bytes.readDoubleLE(24 + 8 * index);
  const head = { count: word(0), flags: word(1), digitalRuns: word(2), clippedRuns: word(3), checksum: word(4) };
  const switched = bytes.readUInt32LE(SWITCHED_OFFSET);
  if (Math.max(head.count, head.digitalRuns, head.clippedRuns, switched) > MAX_CHUNK_SAMPLES) return undefined;
  return { ...head, switched, start_s: time(0), period_s: time(1), end_s: time(2) };
}

export function payloadBytes({ count, flags, digitalRuns, clippedRuns, switched }: ChunkHead): number {
  return (
    (flags & HAS_EDGES ? 8 * (count + 1) : 0) +
    (flags & HAS_VOLTS ? 8 : 4) * count +
    8 * (digitalRuns + clippedRuns + switched)
  );
}

let spare: TraceChunk | undefined;

/**
 * Lets the next chunk be decoded into this one's arrays, to which nobody may refer any more. Fresh memory costs a reader
 * of a whole recording more than all the rest.
 */
export function recycleChunk(chunk: TraceChunk): void {
  spare = chunk;
}

/** Undefined if the checksum fails. `payload` must start at a multiple of 8, and is not kept. */
export function decodeChunk(head: ChunkHead, payload: Buffer): TraceChunk | undefined {
  if (payload.length !== payloadBytes(head) || crc32(payload) !== head.checksum) return undefined;
  const { count, flags, start_s, period_s } = head;
  let offset = payload.byteOffset;
  const next = <View extends ArrayBufferView>(
    Type: new (buffer: ArrayBuffer, offset: number, length: number) => View,
    length: number,
  ): View => {
    const view = new Type(payload.buffer as ArrayBuffer, offset, length);
    offset += view.byteLength;
    return view;
  };
  const old = spare?.values.length === count ? spare : undefined;
  spare = undefined;
  const nextFloats = (into: Float64Array = new Float64Array(count)): Float64Array => {
    into.set(next(Float32Array, count));
    return into;
  };
  const chunk: TraceChunk = {
    start_s,
    period_s,
    edges_s: flags & HAS_EDGES ? next(Float64Array, count + 1).slice() : undefined,
    values: nextFloats(old?.values),
    volts: flags & HAS_VOLTS ? nextFloats(old?.volts) : undefined,
    digital:
      head.digitalRuns > 0
        ? fillRuns(old?.digital?.fill(0) ?? new Uint32Array(count), next(Uint32Array, 2 * head.digitalRuns))
        : undefined,
    clipped:
      head.clippedRuns > 0 ? fillRuns(new Uint8Array(count), next(Uint32Array, 2 * head.clippedRuns)) : undefined,
  };
  if (head.switched > 0) chunk.otherValues = withSwitches(chunk.values, next(Uint32Array, 2 * head.switched));
  return chunk;
}

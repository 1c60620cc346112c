// The built-in logger of Keysight's N6705: a header like XML, eight bytes, and records of big-endian float32.
import { at } from "../../../core/arrays.js";
import type { ByteSource } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import type { TraceInput } from "../input.js";
import type { TraceOptions } from "../options.js";
import { type ChannelBlock, openChannels, type StoredChannel } from "../signals/trace.js";
import type { Trace } from "../types.js";
import type { Warn } from "../warnings.js";
import { frameBlocks } from "./frames.js";

/** A slot's current or voltage. */
interface LoggedChannel extends StoredChannel {
  /** Within a record, in bytes. */
  offset: number;
}

interface Header {
  bytes: number;
  period_s: number;
  recordBytes: number;
  minMax: boolean;
  channels: LoggedChannel[];
  /** The eight bytes, said to be the indices of the trigger and of the next write in a ring. */
  trigger: number;
  written: number;
}

const MAX_HEADER_BYTES = 1e6;
const NO_TRIGGER = 0xffffffff;
/** Other readers of the format take everything from here on for an over-range mark, and no module reads as much. */
const OVER_RANGE = 1e6;

export const isDlog = ({ head }: TraceInput): boolean => head.includes("<dlog");

function broken(file: string, cause: string): WattomataError {
  return new WattomataError(`the .dlog header ${cause}`, {
    place: { file },
    nextStep: "Copy the file again, or export it as CSV on the instrument.",
  });
}

async function headerBytes(source: ByteSource): Promise<[head: Buffer, dataStart: number]> {
  let head = Buffer.alloc(0);
  for await (const piece of source.read()) {
    head = Buffer.concat([head, piece.subarray(0, MAX_HEADER_BYTES - head.length)]);
    const end = /<\/dlog>\r?\n[\s\S]{8}/.exec(head.toString("latin1"));
    if (end) return [head, end.index + end[0].length];
    if (head.length === MAX_HEADER_BYTES) break;
  }
  throw broken(source.name, "has no end");
}

/** It is read by patterns, since elements such as `<1ua>` are not XML. */
async function readHeader(source: ByteSource): Promise<Header> {
  const [head, bytes] = await headerBytes(source);
  const text = head.toString("latin1", 0, bytes - 8);
  const field = (within: string, name: string): number =>
    Number(new RegExp(`<${name}>([^<]+)</${name}>`).exec(within)?.[1]);
  const frame = /<frame\b.*?<\/frame>/s.exec(text)?.[0] ?? "";
  const period_s = field(frame, "tint");
  if (!(period_s > 0 && Number.isFinite(period_s))) throw broken(source.name, "gives no sample period");
  const minMax = field(frame, "sense_minmax") === 1;
  const width = minMax ? 12 : 4;
  const channels: LoggedChannel[] = [];
  for (const [, id, body = ""] of text.matchAll(/<channel\s+id\s*=\s*["']?(\d+)[^>/]*>(.*?)<\/channel>/gs)) {
    const add = (name: string, holds: "A" | "V", quantity: string): number =>
      channels.push({ name, holds, description: `${quantity} ${id}`, offset: channels.length * width });
    if (field(body, "sense_volt") === 1) add(`slot${id}_voltage`, "V", "voltage");
    if (field(body, "sense_curr") === 1) add(`slot${id}`, "A", "current");
  }
  return {
    bytes,
    period_s,
    recordBytes: channels.length * width,
    minMax,
    channels,
    trigger: head.readUInt32BE(bytes - 8),
    written: head.readUInt32BE(bytes - 4),
  };
}

function columnOf(view: DataView, offset: number, recordBytes: number): Float64Array {
  const values = new Float64Array(view.byteLength / recordBytes);
  for (let index = 0; index < values.length; index++) {
    const value = view.getFloat32(index * recordBytes + offset);
    values[index] = Math.abs(value) > OVER_RANGE ? value * Number.POSITIVE_INFINITY : value;
  }
  return values;
}

/** The order of mean, minimum and maximum is not documented, but the mean is the one between the others. */
function meanColumn(view: DataView, offset: number, { recordBytes, minMax }: Header): Float64Array {
  const first = columnOf(view, offset, recordBytes);
  if (!minMax) return first;
  const [second, third] = [columnOf(view, offset + 4, recordBytes), columnOf(view, offset + 8, recordBytes)];
  return first.map((a, index) => {
    const [b, c] = [second[index] as number, third[index] as number];
    return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
  });
}

export async function openDlog(source: ByteSource, options: TraceOptions, warn: Warn): Promise<Trace> {
  const file = source.name;
  const header = await readHeader(source);
  const { period_s, trigger, written, channels } = header;
  const framing = { frameBytes: header.recordBytes, skip: header.bytes, file };
  async function* blocks(wanted: number[]): AsyncGenerator<ChannelBlock> {
    let count = 0;
    for await (const view of frameBlocks(source.read(), framing, warn)) {
      yield {
        firstSample: count,
        channels: wanted.map((index) => meanColumn(view, at(channels, index).offset, header)),
      };
      count += view.byteLength / header.recordBytes;
    }
    if (trigger === NO_TRIGGER || (trigger === 0 && written === count)) return;
    warn({
      code: "unusual-order",
      message: `the log has ${count} records, and its header gives the indices ${trigger} and ${written}: it may be cut off, or out of order after a pre-trigger`,
      place: { file },
      nextStep: "Compare it with the instrument's own CSV export.",
    });
  }
  const reader = (wanted: number[]) => ({ rate_Hz: 1 / period_s, blocks: () => blocks(wanted) });
  return openChannels({ file, channels, reader }, options, warn);
}

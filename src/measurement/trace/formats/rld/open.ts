import { basename } from "node:path";
import { at } from "../../../../core/arrays.js";
import type { ByteSource } from "../../../../core/byte-source.js";
import { WattomataError } from "../../../../core/errors.js";
import { formatCount } from "../../../../core/units.js";
import { fileBeside } from "../../files.js";
import type { TraceInput } from "../../input.js";
import type { TraceOptions } from "../../options.js";
import { type ChannelBlock, openChannels, type StoredChannel } from "../../signals/trace.js";
import type { TimeSpan, Trace } from "../../types.js";
import type { Note, Warn } from "../../warnings.js";
import { lostBlocks, type RldPart, rldBlocks } from "./blocks.js";
import { readRldCsv } from "./csv.js";
import { isRld, RLD_UNIT, type RldChannel, type RldHeader, readRldHeader } from "./header.js";

/** Reads one channel of the sample that starts at a position. */
type ChannelDecoder = (view: DataView, position: number) => number;

type DecodedChannel = StoredChannel & { decode: ChannelDecoder };

function decoderOf({ offset, bytes, bit, scale }: RldChannel): ChannelDecoder {
  if (bit !== undefined) return (view, position) => (view.getUint8(position + offset) >> bit) & 1;
  if (bytes === 4) return (view, position) => scale * view.getInt32(position + offset, true);
  if (bytes === 2) return (view, position) => scale * view.getInt16(position + offset, true);
  if (bytes === 1) return (view, position) => scale * view.getInt8(position + offset);
  return (view, position) => scale * Number(view.getBigInt64(position + offset, true));
}

/** A current's low range, such as `I1L`, and where that is not valid the high one, or else an over-range mark. */
function mergedCurrent(low: RldChannel, { channels }: RldHeader): DecodedChannel {
  const name = low.name.replace(/L$/, "");
  const high = channels.find((channel) => channel.name === `${name}H`);
  const [lowOf, isValid] = [decoderOf(low), decoderOf(at(channels, low.validLink as number))];
  const otherwise: ChannelDecoder = high
    ? decoderOf(high)
    : (view, position) => (Math.sign(lowOf(view, position)) || 1) * Number.POSITIVE_INFINITY;
  const decode: ChannelDecoder = (view, position) =>
    isValid(view, position) ? lowOf(view, position) : otherwise(view, position);
  return { name, holds: "A", decode };
}

function channelsOf(header: RldHeader): DecodedChannel[] {
  const { channels } = header;
  const merged = channels
    .filter(({ unit, validLink }) => unit === RLD_UNIT.current && validLink !== undefined)
    .map((low) => mergedCurrent(low, header));
  const voltages = channels.filter(({ unit }) => unit === RLD_UNIT.voltage);
  const own = channels.map((channel): DecodedChannel => {
    const { name, unit } = channel;
    const plain = { name, decode: decoderOf(channel) };
    if (unit === RLD_UNIT.binary) return { ...plain, holds: "digital" };
    // The voltage inputs are not tied to the current inputs, so a sole one is the supply whatever its number.
    if (unit === RLD_UNIT.voltage) return { ...plain, holds: "V", description: voltages.length > 1 ? name : "voltage" };
    if (unit !== RLD_UNIT.current) return plain;
    const isRange = merged.some((whole) => name.startsWith(whole.name));
    return { ...plain, holds: "A", description: isRange ? `${name} range` : name };
  });
  return [...merged, ...own];
}

/** `data.rld` goes on in `data_p1.rld`, `data_p2.rld` and so on. */
async function readParts(input: TraceInput, warn: Warn, note: Note): Promise<RldPart[]> {
  const readPart = async (source: ByteSource): Promise<RldPart> =>
    isRld(input) ? { source, header: await readRldHeader(source) } : readRldCsv(source, warn);
  const parts = [await readPart(input)];
  const layoutOf = ({ header }: RldPart): string => JSON.stringify({ ...header, bytes: 0, samples: 0 });
  for (;;) {
    const name = basename(input.location ?? "").replace(/(?=\.(?:rld|csv)\b|$)/i, `_p${parts.length}`);
    const source = await fileBeside(input.location, name);
    if (!source) break;
    parts.push(await readPart(source));
    if (layoutOf(at(parts, parts.length - 1)) === layoutOf(at(parts, 0))) continue;
    throw new WattomataError(`this is named as a part of ${input.name}, but has other channels or another rate`, {
      place: { file: source.name },
      nextStep: "Rename it, or move it to another folder.",
    });
  }
  if (parts.length > 1) note(`${input.name} is read with its ${formatCount(parts.length - 1, "further part")}.`);
  return parts;
}

function decodeAll(views: readonly DataView[], sampleBytes: number, decode: ChannelDecoder): Float64Array {
  const values = new Float64Array(views.reduce((bytes, view) => bytes + view.byteLength, 0) / sampleBytes);
  let index = 0;
  for (const view of views) {
    const end = view.byteLength;
    for (let position = 0; position < end; position += sampleBytes) values[index++] = decode(view, position);
  }
  return values;
}

/** Any voltage input may be wired to the supply, so the one with the current's number is only the likeliest. */
function warnOfPairing(
  file: string,
  channels: DecodedChannel[],
  wanted: number[],
  options: TraceOptions,
  warn: Warn,
): void {
  const voltages = channels.filter(({ holds }) => holds === "V");
  const [value, supply] = wanted.map((index) => at(channels, index));
  const isSaid = [...(options.columns?.keys() ?? [])].some((name) => name.toLowerCase() === supply?.name.toLowerCase());
  if (voltages.length < 2 || value?.holds !== "A" || supply?.holds !== "V" || isSaid || options.voltage_V) return;
  warn({
    code: "assumed-unit",
    message: `of ${voltages.map(({ name }) => name).join(", ")}, ${supply.name} is taken as the supply of ${value.name}`,
    place: { file },
    nextStep: `Name the true one, as in --column ${supply.name}=V, or pass --voltage.`,
  });
}

export async function openRld(input: TraceInput, options: TraceOptions, warn: Warn, note: Note): Promise<Trace> {
  const parts = await readParts(input, warn, note);
  const { header } = at(parts, 0);
  const { rate_Hz, sampleBytes, blockSamples } = header;
  const channels = channelsOf(header);
  const lost = await lostBlocks(parts, warn);
  async function* blocks(wanted: number[], { from_s }: TimeSpan): AsyncGenerator<ChannelBlock> {
    let [index, firstSample, nextSample] = [0, 0, 0];
    let views: DataView[] = [];
    function* gathered(): Generator<ChannelBlock> {
      const decoded = (channel: number): Float64Array => decodeAll(views, sampleBytes, at(channels, channel).decode);
      if (views.length > 0 && nextSample >= from_s * rate_Hz) yield { firstSample, channels: wanted.map(decoded) };
      [views, firstSample] = [[], nextSample];
    }
    for await (const read of rldBlocks(parts, warn)) {
      for (const { samples } of read) {
        const missing = lost.get(index++);
        if (missing) {
          yield* gathered();
          firstSample = nextSample += missing * blockSamples;
        }
        views.push(samples);
        nextSample += samples.byteLength / sampleBytes;
      }
      yield* gathered();
    }
  }
  const reader = (wanted: number[]) => {
    warnOfPairing(input.name, channels, wanted, options, warn);
    return { rate_Hz, blocks: (span: TimeSpan) => blocks(wanted, span) };
  };
  const sideFiles = parts.slice(1).map(({ source }) => source.name);
  return { ...(await openChannels({ file: input.name, channels, reader }, options, warn)), sideFiles };
}

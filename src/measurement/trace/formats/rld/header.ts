// The header of a RocketLogger data file, versions 1 to 4 (github.com/ETHZ-TEC/RocketLogger).
import type { ByteSource } from "../../../../core/byte-source.js";
import { WattomataError } from "../../../../core/errors.js";
import { headOf, type TraceInput } from "../../input.js";

export const RLD_UNIT = { voltage: 1, current: 2, binary: 3, rangeValid: 4 } as const;
/** A block starts with the wall clock and the monotonic clock, each as i64 seconds and i64 nanoseconds. */
export const TIMESTAMP_BYTES = 32;

export interface RldChannel {
  name: string;
  unit: number;
  /** What one step of its integers stands for, in SI units. */
  scale: number;
  /** Within a sample. */
  offset: number;
  /** Of an analog channel. */
  bytes: number;
  /** Of a binary channel, within the byte at `offset`. */
  bit?: number;
  /** The index of the binary channel that says when this range is valid. */
  validLink?: number;
}

export interface RldHeader {
  bytes: number;
  blockSamples: number;
  samples: number;
  rate_Hz: number;
  sampleBytes: number;
  channels: RldChannel[];
}

const MAX_VERSION = 4;
const [LEAD_IN_BYTES, CHANNEL_BYTES, MAX_HEADER_BYTES] = [56, 28, 0xffff];
export const MAX_BLOCK_BYTES = 64e6;
const NOT_LINKED = 0xffff;
/** The converter's clock is 100 MHz / 49, where the nominal rates assume 2.048 MHz. */
export const ADC_CLOCK_SCALE = 100e6 / 49 / 2.048e6;

export const isRld = ({ head }: TraceInput): boolean => head.toString("latin1", 0, 4) === "%RLD";

function readChannels(head: Buffer, version: number): Pick<RldHeader, "channels" | "sampleBytes"> {
  const [binary, analog] = [head.readUInt16LE(52), head.readUInt16LE(54)];
  let sampleBytes = 4 * Math.ceil(binary / 32);
  const channels = Array.from({ length: binary + analog }, (_, index): RldChannel => {
    const start = LEAD_IN_BYTES + head.readUInt32LE(48) + index * CHANNEL_BYTES;
    const [bytes, link] = [head.readUInt16LE(start + 8), head.readUInt16LE(start + 10)];
    const common = {
      name: head.toString("latin1", start + 12, start + CHANNEL_BYTES).replace(/\0.*/s, ""),
      unit: head.readInt32LE(start),
      scale: Number(`1e${head.readInt32LE(start + 4)}`),
      bytes,
    };
    if (index < binary) return { ...common, offset: index >> 3, bit: index & 7 };
    sampleBytes += bytes;
    // Up to version 2, links count from 1.
    const validLink = link === NOT_LINKED ? undefined : link - Number(version <= 2);
    return { ...common, offset: sampleBytes - bytes, validLink };
  });
  return { channels, sampleBytes };
}

export async function readRldHeader(source: ByteSource): Promise<RldHeader> {
  const head = await headOf(source, MAX_HEADER_BYTES);
  const refuse = (cause: string, nextStep = "Copy the file from the RocketLogger again."): never => {
    throw new WattomataError(`the RocketLogger file ${cause}`, { place: { file: source.name }, nextStep });
  };
  if (head.length < LEAD_IN_BYTES || head.length < head.readUInt16LE(6)) refuse("ends within its header");
  const [version, bytes, blockSamples] = [head.readUInt16LE(4), head.readUInt16LE(6), head.readUInt32LE(8)];
  if (version > MAX_VERSION)
    refuse(`has version ${version}, and this Wattomata reads up to ${MAX_VERSION}`, "Export it as CSV.");
  const channelCount = head.readUInt16LE(52) + head.readUInt16LE(54);
  if (LEAD_IN_BYTES + head.readUInt32LE(48) + channelCount * CHANNEL_BYTES > bytes) refuse("has a damaged header");
  const { channels, sampleBytes } = readChannels(head, version);
  const rate_Hz = head.readUInt16LE(24) * ADC_CLOCK_SCALE;
  const isValid = ({ bit, bytes: size, scale, validLink }: RldChannel): boolean =>
    bit !== undefined ||
    ([1, 2, 4, 8].includes(size) &&
      scale > 0 &&
      scale < 1e6 &&
      (validLink === undefined || channels[validLink]?.bit !== undefined));
  const blockBytes = blockSamples * sampleBytes;
  if (!(rate_Hz > 0 && blockBytes > 0 && blockBytes < MAX_BLOCK_BYTES && channels.every(isValid)))
    refuse("has a damaged header");
  return { bytes, blockSamples, samples: Number(head.readBigUInt64LE(16)), rate_Hz, sampleBytes, channels };
}

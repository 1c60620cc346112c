import { at } from "../../../../core/arrays.js";
import { WattomataError } from "../../../../core/errors.js";
import type { Seekable } from "../../../../core/seekable.js";
import { parseUnit } from "../../../../core/units.js";
import { seekable, type TraceInput } from "../../input.js";
import type { TraceOptions } from "../../options.js";
import { type ChannelBlock, openChannels, type StoredChannel } from "../../signals/trace.js";
import type { TimeSpan, Trace } from "../../types.js";
import type { Warn } from "../../warnings.js";
import { type JlsSignal, readJlsContents, warnOfDamage } from "./contents.js";
import { type EntryDecoder, type IdGrid, sampleDecoder, summaryMean, TrackCursor } from "./track.js";

const BLOCK_SAMPLES = 1 << 16;
const VERSION_1_MAGIC = "\xd3tagfmt";
const MAJOR_VERSION_OFFSET = 27;
/** What the library calls JLS v2 has the major versions 0 and 1 in its header. */
const MAX_MAJOR_VERSION = 1;
const UNITS_BY_NAME = new Map(Object.entries({ current: "A", i: "A", voltage: "V", v: "V", power: "W", p: "W" }));

export const isJls = ({ head }: TraceInput): boolean =>
  head.toString("latin1", 0, 6) === "jlsfmt" || head.toString("latin1", 0, 7) === VERSION_1_MAGIC;

const bitsOf = ({ dataType }: JlsSignal): number => (dataType >> 8) & 0xff;
const firstId = ({ data, summaries }: JlsSignal): number =>
  (data.seekPoints[0] ?? summaries.seekPoints[0])?.sampleId ?? 0;
/** The last summary entry may stand for fewer samples than the others. */
const endId = ({ data, summaries }: JlsSignal): number =>
  summaries.endId - summaries.entrySamples >= data.endId ? summaries.endId : data.endId;
const unitOf = ({ name, unit }: JlsSignal) => parseUnit(unit || (UNITS_BY_NAME.get(name) ?? ""));

function checkVersion({ head, name: file }: TraceInput): void {
  const isOld = head.toString("latin1", 0, 7) === VERSION_1_MAGIC;
  if (!isOld && (head[MAJOR_VERSION_OFFSET] ?? 0) <= MAX_MAJOR_VERSION) return;
  throw new WattomataError(`this Joulescope file is ${isOld ? "JLS v1" : "newer than JLS v2"}, and only v2 is read`, {
    place: { file },
    nextStep: "Open it in the Joulescope UI, and export it as JLS v2 or as CSV.",
  });
}

/** The signals of several Joulescopes have the same names, and get their source's number. */
function channelOf(signal: JlsSignal, all: readonly JlsSignal[]): StoredChannel {
  const isShared = all.some((other) => other !== signal && other.name === signal.name);
  const name = isShared ? `${signal.name}_${signal.sourceId}` : signal.name;
  return { name, holds: bitsOf(signal) === 1 ? "digital" : unitOf(signal) };
}

/**
 * Where `main` starts in a signal. One meter's sample ids count on one clock. Those of several meters, and those that
 * an export has each begun at 0, are related by the wall clock only.
 */
function gridOf(signal: JlsSignal, main: JlsSignal): IdGrid {
  const step = signal.rate_Hz / main.rate_Hz;
  const overlaps = firstId(signal) < endId(main) * step && endId(signal) > firstId(main) * step;
  const shareClock = signal.sourceId === main.sourceId && overlaps && (firstId(signal) !== 0 || firstId(main) !== 0);
  const lead_s = (main.utcOrigin_s ?? Number.NaN) - (signal.utcOrigin_s ?? Number.NaN);
  const shift = shareClock || Number.isNaN(lead_s) ? 0 : Math.round(lead_s * signal.rate_Hz);
  // The small addition keeps an id that is whole but for rounding from falling into the sample before.
  return { first: firstId(main) * step + shift + (step === 1 ? 0 : 1e-4), step };
}

/** Fills an array with the signal's samples at a grid's ids. Grids must move forwards. */
type SignalReader = (into: Float64Array, grid: IdGrid) => Promise<{ isSummarised: boolean }>;

/** The writer leaves out constant stretches of inputs, and on request any samples. The summaries still cover them. */
function signalReader(content: Seekable, signal: JlsSignal, onDamage: () => void): SignalReader {
  const samples = { decode: sampleDecoder(signal.dataType) as EntryDecoder, bits: [bitsOf(signal)] };
  const data = new TrackCursor(content, signal.data, samples, onDamage);
  const summaries = new TrackCursor(content, signal.summaries, { decode: summaryMean, bits: [128, 256] }, onDamage);
  return async (into, grid) => {
    let isSummarised = false;
    for (const range of await data.fill(into, grid, [0, into.length])) {
      const part = into.subarray(...range).fill(Number.NaN);
      await summaries.fill(into, grid, range);
      if (bitsOf(signal) > 8) isSummarised ||= part.some(Number.isFinite);
      else for (let index = 0; index < part.length; index++) part[index] = Math.round(part[index] as number);
    }
    return { isSummarised };
  };
}

/** Gives a signal's samples at those of `main`. A meter's streams start apart, so before its own it has its first value. */
async function alignedReader(content: Seekable, signal: JlsSignal, main: JlsSignal, file: string, warn: Warn) {
  const newReader = (): SignalReader => signalReader(content, signal, () => warnOfDamage(file, warn));
  const buffer = new Float64Array(BLOCK_SAMPLES);
  if (signal !== main) await newReader()(buffer, { first: firstId(signal), step: 1 });
  const initial = buffer.find(Number.isFinite) ?? Number.NaN;
  const [read, { first, step }] = [newReader(), gridOf(signal, main)];
  return async (firstSample: number, count: number): Promise<Float64Array> => {
    const [values, start] = [buffer.subarray(0, count), first + firstSample * step];
    const { isSummarised } = await read(values, { first: start, step });
    if (isSummarised && signal === main) {
      warn({
        code: "summary-only",
        message: `some samples of "${signal.name}" are not in the file, and its means of ${signal.summaries.entrySamples} samples each stand in for them`,
        place: { file },
        nextStep: "Totals are right, but short peaks there are flattened.",
      });
    }
    const early = signal === main ? 0 : Math.ceil((firstId(signal) - start) / step);
    return values.fill(initial, 0, Math.max(0, early));
  };
}

/** A Joulescope recording of any size. Its time starts with the first sample of the current or power. */
export async function openJls(input: TraceInput, options: TraceOptions, warn: Warn): Promise<Trace> {
  checkVersion(input);
  const file = input.name;
  const open = await seekable(input);
  const scanned = await open();
  const all = await readJlsContents(scanned, file, warn).finally(scanned.close);
  const signals = all.filter(({ dataType }) => sampleDecoder(dataType));
  async function* blocks(wanted: JlsSignal[], { from_s, to_s }: TimeSpan): AsyncGenerator<ChannelBlock> {
    const main = at(wanted, 0);
    const end = Math.min(endId(main) - firstId(main), Math.ceil(to_s * main.rate_Hz) + 1);
    const content = await open();
    try {
      const readers = await Promise.all(wanted.map((signal) => alignedReader(content, signal, main, file, warn)));
      for (let first = Math.max(0, Math.floor(from_s * main.rate_Hz) - 1); first < end; first += BLOCK_SAMPLES) {
        const count = Math.min(BLOCK_SAMPLES, end - first);
        yield { firstSample: first, channels: await Promise.all(readers.map((read) => read(first, count))) };
      }
    } finally {
      await content.close();
    }
  }
  const reader = (indices: number[]) => {
    const wanted = indices.map((index) => at(signals, index));
    return { rate_Hz: at(wanted, 0).rate_Hz, blocks: (span: TimeSpan) => blocks(wanted, span) };
  };
  return openChannels({ file, channels: signals.map((signal) => channelOf(signal, signals)), reader }, options, warn);
}

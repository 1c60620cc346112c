// A sigrok session: a zip with `metadata`, all logic samples in `logic-1-N`, and float32 analog ones in `analog-1-CHANNEL-N`.
import { at, range, unique } from "../../../core/arrays.js";
import { readAll } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import { unitOfHeader } from "../../../core/table/header-units.js";
import { parseUnit } from "../../../core/units.js";
import { DamagedZipError } from "../../../core/zip.js";
import { type Members, sideText } from "../files.js";
import type { TraceOptions } from "../options.js";
import { type ChannelBlock, openChannels, type StoredChannel } from "../signals/trace.js";
import type { Trace } from "../types.js";
import type { Warn } from "../warnings.js";
import { frameBlocks } from "./frames.js";
import { float32Stream, type SampleStream, sideBySide } from "./streams.js";

export interface SigrokSession {
  /** NaN for a multimeter, which has none. */
  rate_Hz: number;
  /** The names and bits of the first 32 logic channels. */
  logic: Array<readonly [name: string, bit: number]>;
  analog: Array<readonly [name: string, index: number]>;
  /** Each sample's logic levels, as one number. */
  levels(): AsyncIterable<Float64Array>;
  analogValues(index: number): SampleStream;
}

/** sigrok writes 4 MB a part. */
const MAX_PART_BYTES = 1e9;

export const isSigrok = (members: Members): boolean => members.has("version") && members.has("metadata");

export function unreadableSession(
  file: string,
  cause: string,
  nextStep = "Save it again in PulseView.",
): WattomataError {
  return new WattomataError(`the sigrok session ${cause}`, { place: { file }, nextStep });
}

/** Each part has a checksum of its own, so those before a damaged one are whole. */
async function* joinedMembers(file: string, members: Members, stem: string, warn: Warn): AsyncGenerator<Uint8Array> {
  const count = [...members.keys()].filter((name) => name.startsWith(`${stem}-`)).length;
  const names = members.has(stem) ? [stem] : range(count).map((index) => `${stem}-${index + 1}`);
  for (const [index, name] of names.entries()) {
    const part = members.get(name);
    if (!part) throw unreadableSession(file, `lacks the samples in ${name}`);
    try {
      yield* index === 0 ? part.read() : [await readAll(part, MAX_PART_BYTES)];
    } catch (error) {
      if (index === 0 || !(error instanceof DamagedZipError)) throw error;
      const message = `the samples in ${name} are damaged, so the session is read only up to them`;
      return warn({ code: "cut-off", message, place: { file }, nextStep: "If the rest matters, copy the file again." });
    }
  }
}

function levelsOf(view: DataView, frameBytes: number): Float64Array {
  const levels = new Float64Array(view.byteLength / frameBytes);
  const last = Math.min(4, frameBytes) - 1;
  for (let index = 0; index < levels.length; index++) {
    let word = 0;
    for (let byte = last; byte >= 0; byte--) word = (word << 8) | view.getUint8(index * frameBytes + byte);
    levels[index] = word;
  }
  return levels;
}

export async function readSigrokSession(file: string, members: Members, warn: Warn): Promise<SigrokSession> {
  const metadata = members.get("metadata");
  if (!metadata) throw unreadableSession(file, "has no metadata");
  const lines = [...(await sideText(metadata)).matchAll(/^([^=\n]+)=(.*)$/gm)];
  const settings = new Map(lines.map(([, key = "", value = ""]) => [key.trim(), value.trim()]));
  const numbered = (kind: string): Array<[string, number]> =>
    [...settings].flatMap(([key, name]) =>
      key.replace(/\d+$/, "#") === `${kind}#` ? [[name, Number(key.slice(kind.length))]] : [],
    );
  const [, digits, symbol] = /^([\d.]+)\s*(\w*)$/.exec(settings.get("samplerate") ?? "") ?? [];
  const frameBytes = Number(settings.get("unitsize"));
  const probes = Number.isInteger(frameBytes) && frameBytes > 0 ? numbered("probe") : [];
  return {
    rate_Hz: Number(digits) * (parseUnit(symbol || "Hz")?.scale ?? Number.NaN),
    logic: probes.filter(([, number]) => number <= 32).map(([name, number]) => [name, number - 1]),
    analog: numbered("analog"),
    async *levels(): AsyncGenerator<Float64Array> {
      const pieces = joinedMembers(file, members, settings.get("capturefile") ?? "logic-1", warn);
      for await (const view of frameBlocks(pieces, { frameBytes, file }, warn)) yield levelsOf(view, frameBytes);
    },
    analogValues: (index) => float32Stream(joinedMembers(file, members, `analog-1-${index}`, warn), { file }, warn),
  };
}

/** A session stores no units, so a channel has one only if its name says so. */
export async function openSigrok(file: string, members: Members, options: TraceOptions, warn: Warn): Promise<Trace> {
  const session = await readSigrokSession(file, members, warn);
  const { analog, logic } = session;
  const rate_Hz = options.rate_Hz ?? session.rate_Hz;
  if (analog.length === 0)
    throw unreadableSession(file, "has no analog channel", "A logic analyser's capture goes to --analyser.");
  if (!(rate_Hz > 0)) throw unreadableSession(file, "gives no sample rate", "Pass it, as in --rate 10Hz.");
  const channels: StoredChannel[] = [
    ...analog.map(([name]) => {
      const { unit, stem } = unitOfHeader(name, false) ?? {};
      return { name, holds: unit, description: stem };
    }),
    ...logic.map(([name]) => ({ name, holds: "digital" as const })),
  ];
  async function* blocks(wanted: number[]): AsyncGenerator<ChannelBlock> {
    // All logic channels share the stream that follows the analog ones.
    const streamOf = (channel: number): number => Math.min(channel, analog.length);
    const streams = unique(wanted.map(streamOf));
    const open = (stream: number): SampleStream =>
      stream < analog.length ? session.analogValues(at(analog, stream)[1]) : session.levels();
    for await (const { firstSample, channels: read } of sideBySide(streams.map(open))) {
      const valuesOf = (channel: number): Float64Array => {
        const values = at(read, streams.indexOf(streamOf(channel)));
        const bit = logic[channel - analog.length]?.[1];
        return bit === undefined ? values : values.map((levels) => (levels >>> bit) & 1);
      };
      yield { firstSample, channels: wanted.map(valuesOf) };
    }
  }
  return openChannels(
    { file, channels, reader: (wanted) => ({ rate_Hz, blocks: () => blocks(wanted) }) },
    options,
    warn,
  );
}

// A trace of EEMBC's EnergyRunner, as in MLPerf Tiny: a version byte, the rate, and microjoules a sample, all float32.
import { basename } from "node:path";
import type { ByteSource } from "../../../core/byte-source.js";
import { formatQuantity } from "../../../core/units.js";
import { fileBeside, sideText } from "../files.js";
import type { TraceInput } from "../input.js";
import type { TraceOptions } from "../options.js";
import { openChannels, type StoredChannel } from "../signals/trace.js";
import type { Trace } from "../types.js";
import type { Note, Warn } from "../warnings.js";
import { float32Stream, sideBySide } from "./streams.js";

const HEADER_BYTES = 5;
const USUAL_VERSION = 0xf1;
const MAX_RATE_HZ = 2e6;
const BLOCK_SAMPLES = 1 << 16;

/** The format has no magic number, so it is known by a sample rate at its second byte and two further signs. */
export function isEnergyRunner({ head, name }: TraceInput): boolean {
  const rate_Hz = head.length >= HEADER_BYTES ? head.readFloatLE(1) : 0;
  const signs = [head[0] === USUAL_VERSION, /\.bin\b/i.test(name), Number.isInteger(rate_Hz)];
  return signs.filter(Boolean).length >= 2 && rate_Hz >= 1 && rate_Hz <= MAX_RATE_HZ;
}

async function sideFilesOf({ location }: TraceInput): Promise<{ log?: ByteSource; timestamps?: ByteSource }> {
  const name = basename(location ?? "");
  const [, stem] = /^(.*)energy\.bin/i.exec(name) ?? [];
  return {
    log: await fileBeside(location, name.replace(/(\.bin.*)?$/i, ".log"), "log.txt"),
    timestamps: stem === undefined ? undefined : await fileBeside(location, `${stem}timestamps.json`),
  };
}

async function loggedVoltage(log: ByteSource | undefined, note: Note): Promise<number | undefined> {
  const millivolts = log && Number(/m-voltage-mv\[([\d.]+)\]/.exec(await sideText(log).catch(() => ""))?.[1]);
  if (!log || !millivolts) return undefined;
  note(`The supply of ${formatQuantity(millivolts / 1000, "V", 4)} is taken from ${log.name}.`);
  return millivolts / 1000;
}

/** The device pulses its pin before and after each piece of work. An odd first pulse only tests the wiring. */
async function markerEdges(source: ByteSource | undefined, note: Note): Promise<number[]> {
  const edges_s = source && (await sideText(source)).match(/\d[\d.]*(?:e[+-]?\d+)?/gi)?.map(Number);
  if (!source || !edges_s || edges_s.length < 2) return [];
  note(`The digital channel "marker" is high between each pair of the times in ${source.name}.`);
  return edges_s.slice(edges_s.length % 2);
}

/** It has no end of its own. */
async function* markerStream(edges_s: readonly number[], rate_Hz: number): AsyncGenerator<Float64Array> {
  const edges = edges_s.map((time_s) => Math.round(time_s * rate_Hz));
  for (let first = 0; ; first += BLOCK_SAMPLES) {
    const levels = new Float64Array(BLOCK_SAMPLES);
    const within = (edge = 0): number => Math.max(0, edge - first);
    for (let pair = 0; pair < edges.length; pair += 2) levels.fill(1, within(edges[pair]), within(edges[pair + 1]));
    yield levels;
  }
}

export async function openEnergyRunner(
  input: TraceInput,
  options: TraceOptions,
  warn: Warn,
  note: Note,
): Promise<Trace> {
  const file = input.name;
  const rate_Hz = input.head.readFloatLE(1);
  const { log, timestamps } = await sideFilesOf(input);
  const voltage_V = await loggedVoltage(log, options.voltage_V === undefined ? note : () => {});
  const edges_s = await markerEdges(timestamps, note);
  const channels: StoredChannel[] = [{ name: "power", holds: "W" }];
  if (edges_s.length > 0) channels.push({ name: "marker", holds: "digital" });
  const watts = () => float32Stream(input.read(), { file, skip: HEADER_BYTES, factor: rate_Hz / 1e6 }, warn);
  const reader = (wanted: number[]) => ({
    rate_Hz,
    // The power goes first whatever is wanted, since it alone has an end.
    async *blocks() {
      for await (const { firstSample, channels: all } of sideBySide([watts(), markerStream(edges_s, rate_Hz)]))
        yield { firstSample, channels: wanted.map((index) => all[index] as Float64Array) };
    },
  });
  const sideFiles = [log, timestamps].flatMap((source) => source?.name ?? []);
  return { ...(await openChannels({ file, channels, voltage_V, reader }, options, warn)), sideFiles };
}

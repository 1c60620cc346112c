// A .mim is a tar. Its samples are one little-endian word every 10 µs: a reading, and the trigger pin in bit 3.
import { at, range } from "../../../../core/arrays.js";
import type { ByteSource } from "../../../../core/byte-source.js";
import { WattomataError } from "../../../../core/errors.js";
import { formatCount, formatQuantity } from "../../../../core/units.js";
import type { BoardTime } from "../../../../device/firmware/events.js";
import type { Trace, TraceChunk } from "../../../trace/types.js";
import { tarMembers } from "../tar.js";
import type { RepetitionTimeline } from "../timeline.js";
import type { ArchiveCall } from "../types.js";
import { calibrate, converter, FULL_SCALE, readingOf, type Supply } from "./calibration.js";

export const TRIGGER_CHANNEL = "trigger";
/** The firmware holds the trigger this much longer than the call takes. */
export const TRIGGER_PADDING_S = 20e-6;

const RATE_HZ = 100_000;
/** The calibration and the board's start lie before this sample, and the trigger means nothing there. */
const FIRST_SAMPLE = 1_000_000;
/** The current lags behind the trigger by so many samples. */
const DELAY = 2;
const CHUNK_SAMPLES = 1 << 16;

const triggerOf = (word: number): number => (word >>> 3) & 1;

async function readWords(source: ByteSource): Promise<Uint32Array> {
  for await (const { bytes } of tarMembers(source, (name) => name.endsWith("mimosa_scale_1.tmp"))) {
    if (bytes) return new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
  }
  throw new WattomataError("it holds no mimosa_scale_1.tmp");
}

/** The samples at which the trigger changes. */
function triggerEdges(words: Uint32Array, callCount: number): number[] {
  if (words.length <= FIRST_SAMPLE) throw new WattomataError("it is shorter than 10 s");
  if (triggerOf(at(words, FIRST_SAMPLE - 1))) throw new WattomataError("the trigger is high before the benchmark");
  if (triggerOf(at(words, words.length - 1))) throw new WattomataError("the trigger is high at its end");
  const edges: number[] = [];
  for (let index = FIRST_SAMPLE; index < words.length; index++) {
    if (triggerOf((words[index] as number) ^ (words[index - 1] as number))) edges.push(index);
  }
  if (edges.length === 2 * callCount) return edges;
  throw new WattomataError(
    `the trigger shows ${formatCount(edges.length / 2, "pulse")} for ${formatCount(callCount, "call")}`,
  );
}

/** A planned stay lasts half to one and a half times the plan's time, unless an interrupt ends or begins it. */
function checkStays(visits: readonly ArchiveCall[], calls: readonly BoardTime[], sleep_s: number): void {
  for (const [index, { planned, stayUnknown, interrupt, destination }] of visits.entries()) {
    const next = calls[index + 1];
    if (!planned || stayUnknown || !next) continue;
    const stay_s = next.start_s - at(calls, index).end_s;
    if ((stay_s < 0.5 * sleep_s && !visits[index + 1]?.interrupt) || (stay_s > 1.5 * sleep_s && !interrupt)) {
      throw new WattomataError(
        `a stay in ${destination} lasts ${formatQuantity(stay_s, "s")}, and ${formatQuantity(sleep_s, "s")} were planned`,
      );
    }
  }
}

function chunkAt(words: Uint32Array, first: number, amperesOf: (reading: number) => number): TraceChunk {
  const count = Math.min(CHUNK_SAMPLES, words.length - first);
  const [values, digital, clipped] = [new Float64Array(count), new Uint32Array(count), new Uint8Array(count)];
  for (let index = 0; index < count; index++) {
    const reading = readingOf(words[first + index] as number);
    values[index] = amperesOf(reading);
    clipped[index] = Number(reading >= FULL_SCALE);
    digital[index] = first + index - DELAY < FIRST_SAMPLE ? 0 : triggerOf(words[first + index - DELAY] as number);
  }
  return { start_s: first / RATE_HZ, period_s: 1 / RATE_HZ, values, digital, clipped };
}

/** The calibrated trace after the first 10 s, and the calls by its trigger. Clipping is marked, and costs only the segments that it touches. */
export async function readMimosa(
  source: ByteSource,
  supply: Supply,
  visits: readonly ArchiveCall[],
  sleep_s: number | undefined,
): Promise<{ trace: Trace; timeline: RepetitionTimeline }> {
  const words = await readWords(source);
  const edges = triggerEdges(words, visits.length);
  const amperesOf = converter(calibrate(words.subarray(0, edges[0]), supply), supply);
  const timeOf = (edge: number): number => (at(edges, edge) + DELAY) / RATE_HZ;
  const calls = range(visits.length).map((call) => ({ start_s: timeOf(2 * call), end_s: timeOf(2 * call + 1) }));
  if (sleep_s !== undefined) checkStays(visits, calls, sleep_s);
  const trace: Trace = {
    source: source.name,
    quantity: "current",
    voltage_V: supply.voltage_V,
    rate_Hz: RATE_HZ,
    channels: [TRIGGER_CHANNEL],
    async *chunks(): AsyncGenerator<TraceChunk> {
      for (let first = FIRST_SAMPLE; first < words.length; first += CHUNK_SAMPLES)
        yield chunkAt(words, first, amperesOf);
    },
  };
  return { trace, timeline: { calls, end_s: words.length / RATE_HZ, pulses: [] } };
}

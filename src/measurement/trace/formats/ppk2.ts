import { range } from "../../../core/arrays.js";
import { type ByteSource, readAll } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import { cached } from "../cache.js";
import { withoutMissing } from "../slice.js";
import type { Trace, TraceChunk } from "../types.js";
import type { Warn } from "../warnings.js";
import { frameBlocks } from "./frames.js";

/** The file of Nordic's Power Profiler app. A frame is a float32 in µA, and two bits for each logic channel. */
export const PPK2_FILE = {
  version: 2,
  frameBytes: 6,
  channels: range(8).map((pin) => `D${pin}`),
  metadata: "metadata.json",
  session: "session.raw",
  minimap: "minimap.raw",
  low: 0b01,
  high: 0b10,
} as const;

const BOTH = 0b11;
/** Less than for text, since frames decode quickly. */
const MAX_CACHED_BYTES = 128e6;
const MAX_METADATA_BYTES = 1e6;

async function readRate(metadata: ByteSource | undefined, file: string): Promise<number> {
  const text = metadata ? Buffer.from(await readAll(metadata, MAX_METADATA_BYTES)).toString() : "";
  const field = (name: string): number => Number(new RegExp(`"${name}"\\s*:\\s*([\\d.e+]+)`).exec(text)?.[1]);
  const [rate_Hz, version] = [field("samplesPerSecond"), field("formatVersion")];
  if (rate_Hz > 0 && !(version > PPK2_FILE.version)) return rate_Hz;
  const cause =
    version > PPK2_FILE.version
      ? `has format version ${version}, and this Wattomata reads up to ${PPK2_FILE.version}`
      : "gives no sample rate";
  throw new WattomataError(`the PPK2 file ${cause}`, {
    place: { file },
    nextStep: "Export it as CSV from the Power Profiler app.",
  });
}

/** Turns logic words into levels. A frame with both levels counts as the opposite of the last definite one, so that short pulses stay. */
function logicDecoder(): (word: number) => number {
  let [lastWord, definite, levels] = [0, 0, 0];
  return (word) => {
    if (word === lastWord) return levels;
    let both = 0;
    for (let pin = 0; pin < PPK2_FILE.channels.length; pin++) {
      const code = (word >> (2 * pin)) & BOTH;
      if (code === BOTH) both |= 1 << pin;
      else if (code === PPK2_FILE.high) definite |= 1 << pin;
      else if (code === PPK2_FILE.low) definite &= ~(1 << pin);
    }
    [lastWord, levels] = [word, definite ^ both];
    return levels;
  };
}

function decodeFrames(view: DataView, levelsOf: (word: number) => number): Pick<TraceChunk, "values" | "digital"> {
  const { frameBytes } = PPK2_FILE;
  const values = new Float64Array(view.byteLength / frameBytes);
  const digital = new Uint32Array(values.length);
  for (let index = 0; index < values.length; index++) {
    const microamperes = view.getFloat32(index * frameBytes, true);
    values[index] = Number.isFinite(microamperes) ? microamperes / 1e6 : Number.NaN;
    digital[index] = levelsOf(view.getUint16(index * frameBytes + 4));
  }
  return { values, digital };
}

export async function openPpk2(
  file: string,
  session: ByteSource,
  metadata: ByteSource | undefined,
  warn: Warn,
): Promise<Trace> {
  const rate_Hz = await readRate(metadata, file);
  const chunks = cached(async function* (): AsyncGenerator<TraceChunk> {
    const levelsOf = logicDecoder();
    let before = 0;
    for await (const view of frameBlocks(session.read(), { frameBytes: PPK2_FILE.frameBytes, file }, warn)) {
      const samples = decodeFrames(view, levelsOf);
      yield* withoutMissing({ ...samples, start_s: before / rate_Hz, period_s: 1 / rate_Hz });
      before += samples.values.length;
    }
  }, MAX_CACHED_BYTES);
  return { source: file, quantity: "current", rate_Hz, channels: [...PPK2_FILE.channels], chunks };
}

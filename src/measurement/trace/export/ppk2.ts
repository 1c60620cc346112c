import { Zip, ZipDeflate } from "fflate";
import { range } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import { sum } from "../../../core/statistics.js";
import { PPK2_FILE } from "../formats/ppk2.js";
import type { EvenBlock } from "../resample.js";

export const PPK2_MAX_RATE_HZ = 100_000;
/** A member of a plain zip ends at 4 GiB. */
export const PPK2_MAX_SAMPLES = Math.floor(2 ** 32 / PPK2_FILE.frameBytes);
const OVERVIEW_POINTS = 10_000;
/** The app draws its overview on a logarithmic axis that starts here. */
const OVERVIEW_MIN_NA = 200;

interface Point {
  x: number;
  y: number;
}

/** The extremes of at most 10,000 stretches, without which the app opens no file. x is in µs, and y in nA. */
class Overview {
  private readonly min: Point[] = [];
  private readonly max: Point[] = [];
  private readonly stretch: number;
  private count = 0;

  constructor(
    samples: number,
    private readonly rate_Hz: number,
  ) {
    this.stretch = 2 ** Math.max(0, Math.ceil(Math.log2((samples + 2) / (OVERVIEW_POINTS - 1))));
  }

  add(amperes: Float64Array): void {
    for (const value of amperes) {
      if (this.count++ % this.stretch === 0) {
        const x = (1e6 * (this.count - 1 + (this.stretch - 1) / 2)) / this.rate_Hz;
        this.min.push({ x, y: Number.MAX_VALUE });
        this.max.push({ x, y: -Number.MAX_VALUE });
      }
      const y = Math.max(OVERVIEW_MIN_NA, value * 1e9);
      const [min, max] = [this.min.at(-1) as Point, this.max.at(-1) as Point];
      if (y < min.y) min.y = y;
      if (y > max.y) max.y = y;
    }
  }

  toJSON(): object {
    const { min, max, stretch, count } = this;
    return {
      lastElementFoldCount: count % stretch,
      data: { length: min.length, min, max },
      maxNumberOfElements: OVERVIEW_POINTS,
      numberOfTimesToFold: stretch,
    };
  }
}

function encodeFrames({ values, digital }: EvenBlock, words: Uint16Array): Uint8Array {
  const { frameBytes } = PPK2_FILE;
  const view = new DataView(new ArrayBuffer(values.length * frameBytes));
  for (let index = 0; index < values.length; index++) {
    const amperes = values[index] as number;
    view.setFloat32(index * frameBytes, amperes * 1e6, true);
    view.setUint16(
      index * frameBytes + 4,
      Number.isNaN(amperes) ? 0 : (words[(digital[index] as number) & 0xff] as number),
    );
  }
  return new Uint8Array(view.buffer);
}

/** A file for Nordic's Power Profiler app. `samples` need only be right to within one. */
export async function* formatPpk2(
  blocks: AsyncIterable<EvenBlock>,
  { rate_Hz, samples }: { rate_Hz: number; samples: number },
): AsyncGenerator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  const zip = new Zip((error, piece) => {
    if (error) throw new WattomataError(`the zip cannot be written (${error.message})`);
    pieces.push(piece);
  });
  const member = (name: string): ZipDeflate => {
    const file = new ZipDeflate(name, { level: 1 });
    zip.add(file);
    return file;
  };
  const logicWord = (levels: number): number =>
    sum(PPK2_FILE.channels.map((_, pin) => ((levels >> pin) & 1 ? PPK2_FILE.high : PPK2_FILE.low) << (2 * pin)));
  const words = Uint16Array.from(range(256), logicWord);
  const overview = new Overview(samples, rate_Hz);
  const session = member(PPK2_FILE.session);
  for await (const block of blocks) {
    session.push(encodeFrames(block, words));
    overview.add(block.values);
    yield* pieces.splice(0);
  }
  session.push(new Uint8Array(0), true);
  const metadata = { metadata: { samplesPerSecond: rate_Hz }, formatVersion: PPK2_FILE.version };
  member(PPK2_FILE.metadata).push(Buffer.from(JSON.stringify(metadata)), true);
  member(PPK2_FILE.minimap).push(Buffer.from(JSON.stringify(overview)), true);
  zip.end();
  yield* pieces;
}

import { sampleStart } from "./chunk.js";
import type { TraceChunk } from "./types.js";

const BLOCK_SAMPLES = 1 << 16;

/** Even samples from the start of a trace on. NaN stands for one that lies mostly in a gap. */
export interface EvenBlock {
  values: Float64Array;
  digital: Uint32Array;
}

class Bins {
  private values = new Float64Array(BLOCK_SAMPLES);
  private digital = new Uint32Array(BLOCK_SAMPLES);
  private count = 0;
  private bin = 0;
  private sum = 0;
  private covered = 0;

  constructor(
    private readonly origin_s: number,
    private readonly rate_Hz: number,
  ) {}

  *add(chunk: TraceChunk): Generator<EvenBlock> {
    const { values, digital } = chunk;
    for (let index = 0; index < values.length; index++) {
      const [from, to] = [this.place(sampleStart(chunk, index)), this.place(sampleStart(chunk, index + 1))];
      for (;;) {
        const share = Math.min(to, this.bin + 1) - Math.max(from, this.bin);
        if (share > 0) {
          if (this.covered === 0) this.digital[this.count] = digital?.[index] ?? 0;
          this.sum += share * (values[index] as number);
          this.covered += share;
        }
        if (to < this.bin + 1) break;
        this.closeBin();
        if (this.count === BLOCK_SAMPLES) yield this.take();
      }
    }
  }

  finish(): EvenBlock {
    if (this.covered >= 0.5) this.closeBin();
    return this.take();
  }

  /** In bins from the origin. A time that misses a bin's edge only by rounding is put on it. */
  private place(time_s: number): number {
    const place = (time_s - this.origin_s) * this.rate_Hz;
    return Math.abs(place - Math.round(place)) < 1e-5 ? Math.round(place) : place;
  }

  private closeBin(): void {
    this.values[this.count++] = this.covered >= 0.5 ? this.sum / this.covered : Number.NaN;
    this.bin++;
    this.sum = this.covered = 0;
  }

  private take(): EvenBlock {
    const block = { values: this.values.slice(0, this.count), digital: this.digital.slice(0, this.count) };
    this.count = 0;
    return block;
  }
}

/** Each new sample is the mean over its time, so the integral stays. Its levels are those at its start. */
export async function* resample(chunks: AsyncIterable<TraceChunk>, rate_Hz: number): AsyncGenerator<EvenBlock> {
  let bins: Bins | undefined;
  for await (const chunk of chunks) {
    bins ??= new Bins(chunk.start_s, rate_Hz);
    yield* bins.add(chunk);
  }
  if (bins) yield bins.finish();
}

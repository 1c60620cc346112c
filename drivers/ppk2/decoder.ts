import type { TraceChunk } from "../../src/measurement/trace/types.js";
import type { StreamDecoder } from "../reading.js";
import { Framer, type WordRun } from "./framer.js";
import { logicOf, MAX_CURRENT_A, PERIOD_S, RANGES, rangeOf, readingOf } from "./protocol.js";

// The vendor's filter replaces the first samples after a range switch by a running average.
const FILTERED_SAMPLES = 3;
const FAST_WEIGHT = 0.18;
const SLOW_WEIGHT = 0.06;

/** Decodes one stream, from its start command on. */
export class Ppk2Decoder implements StreamDecoder {
  /** The end of the last sample. */
  end_s = 0;
  private readonly framer = new Framer();
  private range = -1;
  private sinceSwitch = FILTERED_SAMPLES;
  private fast = 0;
  private slow = 0;
  private total = 0;
  private filterChange = 0;

  constructor(
    private readonly currents: Float64Array,
    private readonly spikeFilter: boolean,
  ) {}

  /** The share of the charge that the spike filter adds, or would add. */
  get filterEffect(): number {
    return this.filterChange / this.total;
  }

  push(bytes: Uint8Array): TraceChunk[] {
    return this.framer.push(bytes).map((run) => this.convert(run));
  }

  finish(): TraceChunk[] {
    return this.framer.finish().map((run) => this.convert(run));
  }

  private convert({ first, words }: WordRun): TraceChunk {
    const count = words.byteLength / 4;
    const values = new Float64Array(count);
    const digital = new Uint32Array(count);
    const chunk: TraceChunk = { start_s: first * PERIOD_S, period_s: PERIOD_S, values, digital };
    const { currents } = this;
    for (let index = 0; index < count; index++) {
      const word = words.getInt32(4 * index, true);
      const amperes = currents[readingOf(word)] as number;
      values[index] = amperes;
      digital[index] = logicOf(word);
      if (amperes > MAX_CURRENT_A) {
        chunk.clipped ??= new Uint8Array(count);
        chunk.clipped[index] = 1;
      }
    }
    if (chunk.start_s !== this.end_s || this.range < 0) this.restartFilter(words, values);
    this.filter(words, values);
    this.end_s = (first + count) * PERIOD_S;
    return chunk;
  }

  /** What came before a gap says nothing about the samples after it. */
  private restartFilter(words: DataView, values: Float64Array): void {
    this.range = rangeOf(words.getInt32(0, true));
    this.sinceSwitch = FILTERED_SAMPLES;
    this.fast = this.slow = values[0] as number;
  }

  private filter(words: DataView, values: Float64Array): void {
    let { range, sinceSwitch, fast, slow, total } = this;
    for (let index = 0; index < values.length; index++) {
      const amperes = values[index] as number;
      const current = rangeOf(words.getInt32(4 * index, true));
      sinceSwitch = current === range ? Math.min(sinceSwitch + 1, FILTERED_SAMPLES) : 0;
      range = current;
      total += amperes;
      const isTop = range === RANGES - 1;
      if (!isTop || sinceSwitch >= 2) {
        fast = FAST_WEIGHT * amperes + (1 - FAST_WEIGHT) * fast;
        slow = SLOW_WEIGHT * amperes + (1 - SLOW_WEIGHT) * slow;
      }
      if (sinceSwitch === FILTERED_SAMPLES) continue;
      const smoothed = isTop ? slow : fast;
      this.filterChange += smoothed - amperes;
      if (this.spikeFilter) values[index] = smoothed;
    }
    Object.assign(this, { range, sinceSwitch, fast, slow, total });
  }
}

import { SpikeFilter } from "../../src/measurement/trace/range-switch-filter.js";
import type { TraceChunk } from "../../src/measurement/trace/types.js";
import type { StreamDecoder } from "../reading.js";
import { BurstComparison } from "./bursts.js";
import { Framer, type WordRun } from "./framer.js";
import { logicOf, MAX_CURRENT_A, PERIOD_S, rangeOf, readingOf } from "./protocol.js";

/** Decodes one stream, from its start command on. */
export class Ppk2Decoder implements StreamDecoder {
  /** The end of the last sample. */
  end_s = 0;
  readonly bursts = new BurstComparison();
  private readonly framer = new Framer();
  /** Of the last chunk's samples. It is reused, since allocating is most of the work. */
  private ranges = new Uint8Array(0);
  private filter = new SpikeFilter();

  /** `spikeFilter` says which samples are a chunk's `values`. Without it, chunks have the raw samples alone. */
  constructor(
    private readonly currents: Float64Array,
    private readonly spikeFilter?: boolean,
  ) {}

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
    if (this.ranges.length < count) this.ranges = new Uint8Array(2 * count);
    const chunk: TraceChunk = { start_s: first * PERIOD_S, period_s: PERIOD_S, values, digital };
    const { currents, ranges } = this;
    for (let index = 0; index < count; index++) {
      const word = words.getInt32(4 * index, true);
      const amperes = currents[readingOf(word)] as number;
      values[index] = amperes;
      digital[index] = logicOf(word);
      ranges[index] = rangeOf(word);
      if (amperes > MAX_CURRENT_A) {
        chunk.clipped ??= new Uint8Array(count);
        chunk.clipped[index] = 1;
      }
    }
    // What came before a gap says nothing about the samples after it.
    if (chunk.start_s !== this.end_s) this.filter = new SpikeFilter();
    this.end_s = (first + count) * PERIOD_S;
    if (this.spikeFilter === undefined) return chunk;
    const filtered = this.filter.apply(values, ranges);
    this.bursts.add(chunk.start_s, ranges, values, filtered ?? values);
    if (!filtered) return chunk;
    chunk.otherValues = this.spikeFilter ? values : filtered;
    chunk.values = this.spikeFilter ? filtered : values;
    return chunk;
  }
}

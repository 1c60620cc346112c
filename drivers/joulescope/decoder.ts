import { WattomataError } from "../../src/core/errors.js";
import { clippedAt } from "../../src/measurement/trace/over-range.js";
import { withoutMissing } from "../../src/measurement/trace/slice.js";
import type { TraceChunk } from "../../src/measurement/trace/types.js";
import type { JoulescopeBlock } from "../link.js";
import type { StreamDecoder } from "../reading.js";
import { CURRENT, VOLTAGE } from "./protocol.js";

const endOf = ({ sample_id, decimate_factor, data }: JoulescopeBlock): number =>
  sample_id + data.length * decimate_factor;

/** The current's samples from `from` to `to`, which lie within `block`, of which the first is at `position` there. */
interface Overlap {
  block: JoulescopeBlock;
  from: number;
  to: number;
  position: number;
  step: number;
}

function copyVolts(
  volts: Float64Array,
  values: Float64Array,
  { block: { data }, from, to, position, step }: Overlap,
): void {
  for (let index = from; index < to; index++) {
    const value = data[(position + (index - from) * step) | 0] as number;
    volts[index] = value;
    if (Number.isNaN(value)) values[index] = value;
  }
}

function copyBit(digital: Uint32Array, bit: number, { block: { data }, from, to, position, step }: Overlap): void {
  if (!data.includes(1)) return;
  for (let index = from; index < to; index++) {
    digital[index] = (digital[index] as number) | ((data[(position + (index - from) * step) | 0] as number) << bit);
  }
}

/**
 * Joins the streams, whose blocks differ in length and rate, by their sample counter. A sample that one of them lacks
 * is part of a gap.
 */
export class JoulescopeDecoder implements StreamDecoder<JoulescopeBlock[]> {
  /** The end of the last sample. */
  end_s = 0;
  /** While the load is cut off, its current is 0, also if the meter gives no number for it. */
  isCutOff = false;
  private readonly waiting: Map<string, JoulescopeBlock[]>;
  private originId?: number;
  private nextId = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly inputs: readonly string[],
    private readonly rate_Hz: number,
    private readonly range_A: number,
  ) {
    this.waiting = new Map([CURRENT, VOLTAGE, ...inputs].map((stream) => [stream, []]));
  }

  push(blocks: JoulescopeBlock[]): TraceChunk[] {
    for (const block of blocks) {
      // Blocks from before the rate was set may still come.
      const isStale = block.stream === CURRENT && block.sample_rate / block.decimate_factor !== this.rate_Hz;
      if (!isStale) this.waiting.get(block.stream)?.push(block);
    }
    const reached = [...this.waiting.values()].map((queue) => (queue[0] ? endOf(queue.at(-1) as JoulescopeBlock) : -1));
    return this.joinUntil(Math.min(...reached));
  }

  finish(): TraceChunk[] {
    return this.joinUntil(Number.POSITIVE_INFINITY);
  }

  private joinUntil(endId: number): TraceChunk[] {
    const currents = this.waiting.get(CURRENT) ?? [];
    const chunks: TraceChunk[] = [];
    while (currents[0] && endOf(currents[0]) <= endId) {
      const block = currents.shift() as JoulescopeBlock;
      if (block.sample_id < this.nextId) {
        throw new WattomataError("the Joulescope's sample counter went backwards", { nextStep: "Record again." });
      }
      this.nextId = endOf(block);
      for (const chunk of this.join(block)) chunks.push(chunk);
    }
    return chunks;
  }

  private *join(current: JoulescopeBlock): Generator<TraceChunk> {
    const values = new Float64Array(this.isCutOff ? current.data.map((amperes) => amperes || 0) : current.data);
    const [volts, digital] = [new Float64Array(values.length), new Uint32Array(values.length)];
    for (const overlap of this.overlaps(VOLTAGE, current, values)) copyVolts(volts, values, overlap);
    for (const [bit, stream] of this.inputs.entries()) {
      for (const overlap of this.overlaps(stream, current, values)) copyBit(digital, bit, overlap);
    }
    // Times count samples at first, so that they stay exact.
    const whole = { start_s: 0, period_s: 1, values, volts, digital, clipped: clippedAt(values, this.range_A) };
    for (const part of withoutMissing(whole)) {
      const id = current.sample_id + part.start_s * current.decimate_factor;
      this.originId ??= id;
      const start_s = (id - this.originId) / current.sample_rate;
      this.end_s = start_s + part.values.length / this.rate_Hz;
      yield { ...part, start_s, period_s: 1 / this.rate_Hz };
    }
  }

  /** The parts of `stream` beside the current's block. The `values` that have none become NaN. */
  private overlaps(stream: string, current: JoulescopeBlock, values: Float64Array): Overlap[] {
    const queue = this.waiting.get(stream) ?? [];
    const indexAt = (id: number): number =>
      Math.min(values.length, Math.max(0, Math.ceil((id - current.sample_id) / current.decimate_factor)));
    const overlaps: Overlap[] = [];
    let covered = 0;
    for (const block of queue) {
      const [from, to] = [indexAt(block.sample_id), indexAt(endOf(block))];
      if (from === to) continue;
      values.fill(Number.NaN, covered, from);
      covered = to;
      const position = (current.sample_id + from * current.decimate_factor - block.sample_id) / block.decimate_factor;
      overlaps.push({ block, from, to, position, step: current.decimate_factor / block.decimate_factor });
    }
    values.fill(Number.NaN, covered);
    while (queue[0] && endOf(queue[0]) <= endOf(current)) queue.shift();
    return overlaps;
  }
}

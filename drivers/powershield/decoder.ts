import { clippedAt } from "../../src/measurement/trace/over-range.js";
import type { TraceChunk } from "../../src/measurement/trace/types.js";
import { lineSplitter } from "../line-splitter.js";
import type { StreamDecoder } from "../reading.js";
import { binaryDecoder, decodeAsciiLine, meterFault, SAMPLES_PER_BLOCK, type StreamSink } from "./protocol.js";

/** Dynamic mode trips a little above this. */
const MAX_CURRENT_A = 0.05;
/** A longer step of the meter's clock is a damaged timestamp: the watchdog would have ended so long a silence. */
const MAX_STEP_MS = 60_000;

/**
 * Samples carry no check of their own, so each block between two timestamps is given out only if it is whole.
 * Any other block becomes a gap.
 */
export class PowerShieldDecoder implements StreamDecoder, StreamSink {
  /** The blocks that have ended, whole or not. */
  blocks = 0;
  private values = new Float64Array(SAMPLES_PER_BLOCK);
  private count = 0;
  private damaged = false;
  private last_ms?: number;
  private done: TraceChunk[] = [];
  private readonly decode: (bytes: Uint8Array) => void;

  constructor(
    format: "binary" | "ascii",
    private readonly rate_Hz: number,
  ) {
    const split = lineSplitter();
    const decodeAscii = (bytes: Uint8Array): void => {
      for (const line of split(bytes)) decodeAsciiLine(line, this);
    };
    this.decode = format === "binary" ? binaryDecoder(this) : decodeAscii;
  }

  push(bytes: Uint8Array): TraceChunk[] {
    this.decode(bytes);
    return this.finish();
  }

  finish(): TraceChunk[] {
    return this.done.splice(0);
  }

  sample(amperes: number): void {
    if (this.count < SAMPLES_PER_BLOCK) this.values[this.count] = amperes;
    this.count++;
  }

  timestamp(time_ms: number, wrap_ms: number): void {
    const passed = this.blocksUntil(time_ms, wrap_ms);
    if (passed === 1 && this.count === SAMPLES_PER_BLOCK && !this.damaged) this.keepBlock();
    this.blocks += passed;
    this.last_ms = time_ms;
    this.count = 0;
    this.damaged = false;
  }

  damage(): void {
    this.damaged = true;
  }

  end(cause: string): never {
    throw meterFault(cause);
  }

  private blocksUntil(time_ms: number, wrap_ms: number): number {
    const byCount = Math.ceil(this.count / SAMPLES_PER_BLOCK);
    if (this.last_ms === undefined) return byCount;
    const step_ms = (((time_ms - this.last_ms) % wrap_ms) + wrap_ms) % wrap_ms;
    if (step_ms > MAX_STEP_MS) return Math.max(1, byCount);
    return Math.max(1, Math.round((step_ms * this.rate_Hz) / 1000 / SAMPLES_PER_BLOCK));
  }

  private keepBlock(): void {
    const { values, rate_Hz } = this;
    const chunk: TraceChunk = {
      start_s: (this.blocks * SAMPLES_PER_BLOCK) / rate_Hz,
      period_s: 1 / rate_Hz,
      values,
      clipped: clippedAt(values, MAX_CURRENT_A),
    };
    this.done.push(chunk);
    this.values = new Float64Array(SAMPLES_PER_BLOCK);
  }
}

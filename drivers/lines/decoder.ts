import type { TraceChunk } from "../../src/measurement/trace/types.js";
import { lineSplitter } from "../line-splitter.js";
import type { StreamDecoder } from "../reading.js";
import type { LineParser } from "./protocol.js";
import type { LineTiming } from "./timing.js";

/** Decodes a stream that is joined at any point. */
export class LinesDecoder implements StreamDecoder {
  damaged = 0;
  /** The longest run of readings that were exactly 0. */
  longestZeroRun = 0;
  /** The last line that was neither a reading nor empty: an error message of the sketch, as a rule. */
  lastText?: string;
  private readonly split = lineSplitter();
  private joined = false;
  private started = false;
  private zeros = 0;

  /** Every reading must have a voltage if `withVolts`, and none keeps one otherwise. */
  constructor(
    private readonly parse: LineParser,
    readonly timing: LineTiming,
    private readonly withVolts: boolean,
    private readonly range = Number.POSITIVE_INFINITY,
  ) {}

  push(bytes: Uint8Array): TraceChunk[] {
    for (const line of this.split(bytes)) {
      // The first line may have lost its beginning.
      if (this.joined) this.decode(line);
      this.joined = true;
    }
    return this.finish();
  }

  finish(): TraceChunk[] {
    return this.timing.chunks.take();
  }

  private decode(line: string): void {
    const reading = this.parse(line);
    if (reading === undefined) {
      if (line !== "") this.lastText = line;
    } else if (reading === "damaged" || (this.withVolts && reading.volts === undefined)) {
      if (this.started) this.damaged++;
      this.timing.skip();
    } else {
      const { value, volts, clipped } = reading;
      this.started = true;
      this.lastText = undefined;
      this.zeros = value === 0 ? this.zeros + 1 : 0;
      this.longestZeroRun = Math.max(this.longestZeroRun, this.zeros);
      const isClipped = clipped || Math.abs(value) >= this.range;
      this.timing.add({ ...reading, volts: this.withVolts ? volts : undefined, clipped: isClipped });
    }
  }
}

import { WattomataError } from "../../src/core/errors.js";
import { clippedAt } from "../../src/measurement/trace/over-range.js";
import type { TraceChunk } from "../../src/measurement/trace/types.js";
import { binaryDecoder, type StreamSink } from "../powershield/protocol.js";
import type { StreamDecoder } from "../reading.js";

/** The sizes of the frames from F3 to FB. */
const FRAME_SIZES = [9, 4, 8, 4, 6, 6, 5, 4, 4];
const PROMPT = Buffer.from("stlp > ");
const MAX_CURRENT_A = 0.5;
/** Only bytes that are no sample give more than this. */
const IMPOSSIBLE_A = 4;
/** A misaligned stream shows within a few samples, so this many wait for the ones after them. */
const SAMPLES_HELD = 32;

/** The samples are the PowerShield's, but nothing numbers them, so time is their count and damage ends the stream. */
export class StlinkDecoder implements StreamDecoder, StreamSink {
  private given = 0;
  private readonly held: number[] = [];
  private head?: Buffer = Buffer.alloc(0);
  private readonly decode = binaryDecoder(this, { frameSizes: FRAME_SIZES, startsAligned: true });

  constructor(private readonly rate_Hz: number) {}

  get end_s(): number {
    return (this.given + this.held.length) / this.rate_Hz;
  }

  push(bytes: Uint8Array): TraceChunk[] {
    this.decode(this.withoutPrompt(bytes));
    return this.take(this.held.length - SAMPLES_HELD);
  }

  finish(): TraceChunk[] {
    return this.take(this.held.length);
  }

  sample(amperes: number): void {
    if (amperes > IMPOSSIBLE_A) this.damage();
    this.held.push(amperes);
  }

  timestamp(): void {}

  damage(): never {
    this.held.splice(-SAMPLES_HELD);
    throw new WattomataError("bytes of the STLINK-V3PWR's stream were lost, and nothing tells how many", {
      nextStep: "Close other programs that use its port or load the computer, or choose a lower rate.",
    });
  }

  end(cause: string): never {
    throw new WattomataError(`the STLINK-V3PWR stopped: ${cause}`, {
      nextStep: "Check the load for a short or a current above 500 mA, and try a lower rate.",
    });
  }

  private withoutPrompt(bytes: Uint8Array): Uint8Array {
    if (!this.head) return bytes;
    const head = Buffer.concat([this.head, bytes]);
    this.head = head.length < PROMPT.length ? head : undefined;
    if (this.head) return new Uint8Array(0);
    return head.subarray(0, PROMPT.length).equals(PROMPT) ? head.subarray(PROMPT.length) : head;
  }

  private take(count: number): TraceChunk[] {
    if (count <= 0) return [];
    const values = Float64Array.from(this.held.splice(0, count));
    const chunk: TraceChunk = {
      start_s: this.given / this.rate_Hz,
      period_s: 1 / this.rate_Hz,
      values,
      clipped: clippedAt(values, MAX_CURRENT_A),
    };
    this.given += count;
    return [chunk];
  }
}

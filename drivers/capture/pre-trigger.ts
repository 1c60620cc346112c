import { WattomataError } from "../../src/core/errors.js";
import { chunkEnd } from "../../src/measurement/trace/chunk.js";
import { withinSpan } from "../../src/measurement/trace/slice.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import type { UartLine } from "../meter.js";
import { type Trigger, triggerFinder } from "./trigger.js";

/** A log line is known only once it has ended, and its time may take a second more. */
const LOG_DELAY_S = 2;
/** Up to 20 bytes each. */
const MAX_PRE_TRIGGER_SAMPLES = 20e6;

/** What a meter and a board gave together. */
export interface CaptureBlock {
  chunks: TraceChunk[];
  lines: UartLine[];
}

export function shiftChunk(chunk: TraceChunk, by_s: number): TraceChunk {
  if (by_s === 0) return chunk;
  return { ...chunk, start_s: chunk.start_s + by_s, edges_s: chunk.edges_s?.map((edge_s) => edge_s + by_s) };
}

/** Holds the latest samples and lines until a trigger fires. From then on it passes all on, with time from 0. */
export class PreTriggerBuffer {
  /** On the recording's clock, once the trigger has fired. */
  trigger_s?: number;
  private origin_s = 0;
  private readonly held: CaptureBlock = { chunks: [], lines: [] };
  private readonly find: (block: CaptureBlock) => number | undefined;
  private readonly keep_s: number;

  constructor(
    trigger: Trigger,
    header: TraceHeader,
    private readonly preTrigger_s: number,
  ) {
    const max_s = MAX_PRE_TRIGGER_SAMPLES / (header.rate_Hz ?? 1);
    if (preTrigger_s > max_s) {
      throw new WattomataError("the samples before the trigger would not fit into memory", {
        nextStep: `Keep up to ${Math.floor(max_s)} s of them, or choose a lower rate.`,
      });
    }
    this.keep_s = preTrigger_s + (trigger.kind === "log" ? LOG_DELAY_S : 0);
    if (trigger.kind === "log") {
      const { matches = (line: string): boolean => line.includes(trigger.text) } = trigger;
      this.find = ({ lines }) => lines.find(({ text }) => matches(text))?.time_s;
    } else {
      const timesIn = triggerFinder(trigger, header);
      this.find = ({ chunks }) => chunks.flatMap(timesIn)[0];
    }
  }

  push(block: CaptureBlock): CaptureBlock {
    if (this.trigger_s !== undefined) return this.shifted(block);
    const { held } = this;
    const oldest_s = (block.chunks[0]?.start_s ?? Number.NEGATIVE_INFINITY) - this.keep_s;
    while (held.chunks[0] && chunkEnd(held.chunks[0]) <= oldest_s) held.chunks.shift();
    while (held.lines[0] && held.lines[0].time_s < oldest_s) held.lines.shift();
    held.chunks.push(...block.chunks);
    for (const line of block.lines) held.lines.push(line);
    const fired_s = this.find(block);
    if (fired_s === undefined) return { chunks: [], lines: [] };
    const span = { from_s: fired_s - this.preTrigger_s, to_s: Number.POSITIVE_INFINITY };
    const chunks = held.chunks.splice(0).flatMap((chunk) => withinSpan(chunk, span) ?? []);
    this.origin_s = chunks[0]?.start_s ?? span.from_s;
    this.trigger_s = fired_s - this.origin_s;
    return this.shifted({ chunks, lines: held.lines.splice(0) });
  }

  private shifted({ chunks, lines }: CaptureBlock): CaptureBlock {
    const from_s = (this.trigger_s ?? 0) - this.preTrigger_s - 1e-9;
    return {
      chunks: chunks.map((chunk) => shiftChunk(chunk, -this.origin_s)),
      lines: lines
        .map(({ time_s, text }) => ({ time_s: time_s - this.origin_s, text }))
        .filter(({ time_s }) => time_s >= from_s),
    };
  }
}

import { WattomataError } from "../../src/core/errors.js";
import { holdingLast, overRangeMarker } from "../../src/measurement/trace/over-range.js";
import { withoutMissing } from "../../src/measurement/trace/slice.js";
import type { TraceChunk } from "../../src/measurement/trace/types.js";
import type { HostTiming } from "../host-timing.js";
import { lineSplitter } from "../line-splitter.js";
import type { StreamDecoder } from "../reading.js";
import { parseSigrokLine, type SigrokReading } from "./protocol.js";

export interface SigrokChannels {
  channel: string;
  unit: string;
  /** From that unit to amperes or watts. */
  scale: number;
  voltsChannel?: string;
}

export function checkReading({ channel, unit, isDerived }: SigrokReading, wanted: string): void {
  if (unit === wanted && !isDerived) return;
  const found = isDerived ? "an AC, held or relative value" : `${unit} and no longer ${wanted}`;
  throw new WattomataError(`channel ${channel} reads ${found}`, { nextStep: "Set the meter to plain DC readings." });
}

/** Channels come in runs, and not in turn, so their readings are paired by their count. */
export class SigrokDecoder implements StreamDecoder {
  count = 0;
  private readonly split = lineSplitter();
  private readonly values: number[] = [];
  private readonly volts: number[] = [];
  private readonly markOverRange = overRangeMarker();
  private readonly holdVolts = holdingLast();

  /** `timing` is the device's rate, if it has one. */
  constructor(
    private readonly channels: SigrokChannels,
    private readonly timing: number | HostTiming,
  ) {}

  push(bytes: Uint8Array): TraceChunk[] {
    const { channel, unit, scale, voltsChannel } = this.channels;
    for (const line of this.split(bytes)) {
      const reading = parseSigrokLine(line);
      if (!reading || (reading.channel !== channel && reading.channel !== voltsChannel)) continue;
      checkReading(reading, reading.channel === channel ? unit : "V");
      if (reading.channel === channel) this.values.push(reading.value * scale);
      else this.volts.push(reading.value);
    }
    return typeof this.timing === "number" || this.timing.isDue ? this.finish() : [];
  }

  finish(): TraceChunk[] {
    const { timing } = this;
    const hasVolts = this.channels.voltsChannel !== undefined;
    const length = hasVolts ? Math.min(this.values.length, this.volts.length) : this.values.length;
    const values = Float64Array.from(this.values.splice(0, length));
    const volts = hasVolts ? this.holdVolts(Float64Array.from(this.volts.splice(0, length))) : undefined;
    const clipped = this.markOverRange(values);
    const chunk =
      typeof timing === "number"
        ? { start_s: this.count / timing, period_s: 1 / timing, values }
        : timing.chunkOf(values);
    this.count += length;
    return chunk ? [...withoutMissing({ ...chunk, volts, clipped })] : [];
  }
}

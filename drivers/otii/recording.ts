import * as z from "zod";
import { withoutMissing } from "../../src/measurement/trace/slice.js";
import type { TraceChunk } from "../../src/measurement/trace/types.js";
import type { Fetched } from "../fetching.js";
import type { UartLine } from "../meter.js";
import type { OtiiClient } from "./client.js";

/** As in the vendor's client. */
const MAX_FETCH = 40_000;

const counted = z.object({ count: z.int().nonnegative() });
const analog = z.object({
  timestamp: z.number(),
  interval: z.number().positive(),
  values: z.array(z.number().nullable()),
});
const levels = z.object({ values: z.array(z.object({ timestamp: z.number(), value: z.boolean() })) });
const log = z.object({ values: z.array(z.object({ timestamp: z.number(), value: z.string() })) });

/** A signal that holds each value until the next (a zero-order hold), read at rising times. */
class HeldSignal {
  private readonly times: number[] = [];
  private readonly values: number[] = [];

  constructor(private value: number) {}

  add(time_s: number, value: number): void {
    this.times.push(time_s);
    this.values.push(value);
  }

  sample(start_s: number, period_s: number, count: number): Float64Array {
    let next = 0;
    const samples = Float64Array.from({ length: count }, (_, index) => {
      const time_s = start_s + (index + 1e-3) * period_s;
      for (; (this.times[next] ?? Number.POSITIVE_INFINITY) <= time_s; next++) this.value = this.values[next] as number;
      return this.value;
    });
    this.times.splice(0, next);
    this.values.splice(0, next);
    return samples;
  }
}

export interface OtiiChannels {
  /** Until the first voltage has been measured. */
  voltage_V: number;
  inputs: readonly string[];
  hasUart: boolean;
}

/** Follows one recording on the server while it grows. */
export class OtiiRecording {
  readonly lines: UartLine[] = [];
  private readonly fetched = new Map<string, number>();
  private readonly volts: HeldSignal;
  private readonly inputs: HeldSignal[];
  /** The currents that existed one fetch ago. The other channels have had time to catch up with those. */
  private settled = 0;
  private origin_s?: number;

  constructor(
    private readonly client: OtiiClient,
    private readonly ids: { recording_id: number; device_id: string },
    private readonly channels: OtiiChannels,
  ) {
    this.volts = new HeldSignal(channels.voltage_V);
    this.inputs = channels.inputs.map(() => new HeldSignal(0));
  }

  async fetch(): Promise<Fetched> {
    const { settled } = this;
    this.settled = await this.count("mc");
    const currents = await this.next("mc", settled, analog);
    if (!currents) return { chunks: [], hasMore: false };
    const { timestamp, interval: period_s } = currents;
    this.origin_s ??= timestamp;
    await this.fetchOthers(this.origin_s);
    const values = Float64Array.from(currents.values, (value) => value ?? Number.NaN);
    const start_s = Math.round((timestamp - this.origin_s) / period_s) * period_s;
    const chunk: TraceChunk = {
      start_s,
      period_s,
      values,
      volts: this.volts.sample(timestamp, period_s, values.length),
    };
    for (const [bit, input] of this.inputs.entries()) {
      const digital = chunk.digital ?? new Uint32Array(values.length);
      const bits = input.sample(timestamp, period_s, values.length);
      chunk.digital = digital.map((others, index) => others | ((bits[index] as number) << bit));
    }
    return { chunks: [...withoutMissing(chunk)], hasMore: (this.fetched.get("mc") ?? 0) < settled };
  }

  private async fetchOthers(origin_s: number): Promise<void> {
    for await (const { timestamp, interval, values } of this.rest("mv", analog)) {
      for (const [index, value] of values.entries())
        if (value !== null) this.volts.add(timestamp + index * interval, value);
    }
    for (const [bit, channel] of this.channels.inputs.entries()) {
      for await (const { values } of this.rest(channel, levels)) {
        for (const { timestamp, value } of values) this.inputs[bit]?.add(timestamp, Number(value));
      }
    }
    if (!this.channels.hasUart) return;
    for await (const { values } of this.rest("rx", log)) {
      for (const { timestamp, value } of values) {
        for (const text of value.split(/[\r\n]+/).filter(Boolean))
          this.lines.push({ time_s: timestamp - origin_s, text });
      }
    }
  }

  private async count(channel: string): Promise<number> {
    return (await this.client.query("recording_get_channel_data_count", { ...this.ids, channel }, counted)).count;
  }

  private async *rest<Data extends { values: unknown[] }>(
    channel: string,
    shape: z.ZodType<Data>,
  ): AsyncGenerator<Data> {
    const end = await this.count(channel);
    for (let data = await this.next(channel, end, shape); data; data = await this.next(channel, end, shape)) yield data;
  }

  private async next<Data extends { values: unknown[] }>(
    channel: string,
    end: number,
    shape: z.ZodType<Data>,
  ): Promise<Data | undefined> {
    const index = this.fetched.get(channel) ?? 0;
    if (index >= end) return undefined;
    const request = { ...this.ids, channel, index, count: Math.min(MAX_FETCH, end - index) };
    const data = await this.client.query("recording_get_channel_data", request, shape);
    this.fetched.set(channel, index + data.values.length);
    return data.values.length > 0 ? data : undefined;
  }
}

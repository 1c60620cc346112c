/**
 * Consecutive samples without a gap. A chunk that starts later than the one before it ended has a gap in front of it.
 * Whoever receives a chunk may keep it, and must not change it.
 */
export interface TraceChunk {
  /** On the meter's clock. */
  start_s: number;
  /** The sample period of a fixed-rate trace. With `edges_s`, it is only the mean. */
  period_s: number;
  /** For uneven samples, one entry more than `values`: sample i holds from entry i until entry i + 1. */
  edges_s?: Float64Array;
  /** In the trace's `quantity`: amperes or watts. Each is the mean over its sample. */
  values: Float64Array;
  /** The supply voltage of each sample, where the meter measures it. */
  volts?: Float64Array;
  /** Bit n is the level of the trace's channel n at the start of each sample. */
  digital?: Uint32Array;
  /** Not 0 for each sample that was outside the meter's range. */
  clipped?: Uint8Array;
  /** The samples with the opposite choice of `spikeFilter`. They differ from `values` only just after a range switch. */
  otherValues?: Float64Array;
}

export interface TraceHeader {
  /** The file or the meter, as messages name it. */
  source: string;
  quantity: "current" | "power";
  /** The supply voltage, if it is known and the chunks carry none. */
  voltage_V?: number;
  /** Set if the samples are evenly spaced. */
  rate_Hz?: number;
  /** The digital channels' names. */
  channels: string[];
  simulated?: boolean;
  /** Whether the samples after a PPK2's range switches are smoothed. It is set only if the chunks allow both choices. */
  spikeFilter?: boolean;
}

/** A recording of any length. It is streamed, and can be read any number of times. */
export interface Trace extends TraceHeader {
  /** The files that are read with the one that was named, such as further parts. No output may replace them. */
  sideFiles?: string[];
  /** Chunks in time order. Given a span, a trace may skip the chunks that lie outside it. */
  chunks(span?: TimeSpan): AsyncIterable<TraceChunk>;
}

export interface TimeSpan {
  from_s: number;
  to_s: number;
}

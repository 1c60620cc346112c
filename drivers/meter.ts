import type { TraceChunk, TraceHeader } from "../src/measurement/trace/types.js";
import type { MeterType } from "./capabilities.js";

/** A meter that has been given its settings. All drivers have this shape, and so may a user's own. */
export interface Meter {
  /** Connects, applies the settings and powers the load. Settings out of range are refused before anything is sent. */
  open(): Promise<TraceHeader>;
  /**
   * Samples until `stop` fires, with time counted from 0. It can be called again after it has ended.
   * If the meter falls silent or is unplugged, it throws after yielding all that arrived.
   */
  stream(stop: AbortSignal): AsyncIterable<TraceChunk>;
  /** Leaves the output in a safe state and disconnects. It may be called at any time, and more than once. */
  close(): Promise<void>;
  /** Switches the load's power, also during a stream. Only meters that can do so have it. */
  setOutput?(on: boolean): Promise<void>;
  /** The lines that the meter's own UART input has received since the last call. */
  takeUartLines?(): UartLine[];
}

/** A line from a board's UART, with the time of its first byte on the stream's clock. */
export interface UartLine {
  time_s: number;
  text: string;
}

/** The settings of a built-in meter, in SI. `meterSchema` reads them from text and describes each. */
export interface MeterSettings {
  type: MeterType;
  port?: string;
  voltage_V?: number;
  maxVoltage_V?: number;
  timeout_s?: number;
  mode?: "source" | "ampere";
  spikeFilter?: boolean;
  rate_Hz?: number;
  format?: "binary" | "ascii";
  funcmode?: "optim" | "high";
  /** On an Otii, it switches the UART input on. */
  baud?: number;
  columns?: string[];
  currentRange_A?: number;
  currentLimit_A?: number;
  channel?: number;
  program?: string;
  instrument?: string;
  inputs?: string[];
  shunt_ohm?: number;
  logicVoltage_V?: number;
  /** How long a stream will last, for a meter that must be told beforehand. */
  duration_s?: number;
}

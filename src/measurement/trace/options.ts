import type { DecimalMark } from "../../core/table/dialect.js";

/** What a user can say about a trace that its file leaves open. */
export interface TraceOptions {
  /** The supply voltage. For a trace of currents, it replaces the file's own. */
  voltage_V?: number;
  /** From a column's name, or its position from 1, to a unit such as `mA`, `-A` or `uJ/sample`, to `digital` or to `ignore`. */
  columns?: ReadonlyMap<string, string>;
  /** The sample rate of a table. It replaces the table's own times. */
  rate_Hz?: number;
  /** A table's decimal mark. The other mark then groups thousands. */
  decimal?: DecimalMark;
  /** The signal is the voltage across this resistance. */
  shunt_ohm?: number;
  /** Amperes, as a formula of the file's columns, such as `(CH2 - CH1) / 0.1`. */
  current?: string;
  /** Further digital channels: from a name to a condition on the file's columns, such as `CH3 > 1.6`. */
  digital?: ReadonlyMap<string, string>;
  /** Of a table with the rows of several nodes, the one to read. */
  node?: string;
  /** Of a workbook, the sheet with this name, or this number from 1. */
  sheet?: string;
  /** For a PPK2's recording: whether range switches are smoothed. The default is as it was recorded. */
  spikeFilter?: boolean;
  /** Only the samples that reach into the time from here are read. Times stay on the trace's own clock. */
  from_s?: number;
  to_s?: number;
}

/** What a trace can be exported as. */
export const TRACE_FORMATS = ["csv", "ppk2", "recording"] as const;
export type TraceFormat = (typeof TRACE_FORMATS)[number];

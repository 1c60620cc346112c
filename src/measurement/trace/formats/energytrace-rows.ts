import { WattomataError } from "../../../core/errors.js";
import type { TraceChunk } from "../types.js";

/** The probe delivers about 0.3 W at most. A step above this is a reset or a damaged line, not a wrap. */
const MAX_POWER_W = 2;
/** Printed times can be this coarse. */
const TIME_SLACK_S = 0.002;
const LONGEST_WRAPPING_STEP_S = 60;
const WRAP = 2 ** 32;
const MAX_REMARKS = 40;

const row = (number: string): RegExp =>
  new RegExp(`^(?:[\\da-f]{16}\\s+)?(${number})\\s+${number}\\s+(${number})\\s+(${number})$`, "i");
const INTEGER_ROW = row("-?\\d{1,17}");
const FLOAT_ROW = row("-?\\d\\.\\d+e[+-]\\d{2,3}");

/** Time and energy stay in the log's own units, in which differences are exact. */
interface Row {
  /** The fork prints µs, mV and nJ as integers; the original prints SI units with an exponent. */
  integers: boolean;
  /** The characters of the numbers with an exponent, which are the same in every intact row. */
  width: number;
  time: number;
  volts: number;
  energy: number;
}

function parseRow(line: string): Row | undefined {
  const whole = INTEGER_ROW.exec(line);
  const match = whole ?? FLOAT_ROW.exec(line);
  if (!match) return undefined;
  const volts = Number(match[2]) / (whole ? 1000 : 1);
  const width = whole ? 0 : match.slice(1).join("").length;
  return { integers: whole !== null, width, time: Number(match[1]), volts, energy: Number(match[3]) };
}

/** Whether `line` is a data row of any variant of the log. */
export function isEnergyTraceRow(line: string): boolean {
  return parseRow(line.trim()) !== undefined;
}

/** The seconds and joules from one row to the next, if that step is possible. */
function stepBetween(from: Row, to: Row): [seconds: number, joules: number] | undefined {
  if (from.width !== to.width || !(to.volts > 0.5 && to.volts < 6)) return undefined;
  const unwrap = (difference: number): number => (to.integers && difference < 0 ? difference + WRAP : difference);
  const seconds = unwrap(to.time - from.time) / (to.integers ? 1e6 : 1);
  const joules = unwrap(to.energy - from.energy) / (to.integers ? 1e9 : 1);
  if (seconds < 0 || (to.time < from.time && seconds > LONGEST_WRAPPING_STEP_S)) return undefined;
  return joules >= 0 && joules <= MAX_POWER_W * (seconds + TIME_SLACK_S) ? [seconds, joules] : undefined;
}

/**
 * Turns the lines of an EnergyTrace log into chunks of power, with uneven edges and voltages.
 * Power comes from the cumulative energy, so a dropped row costs resolution and no energy.
 */
export class EnergyTraceDecoder {
  corruptLines = 0;
  /** The first comment lines, which say why a run has no data. */
  readonly comments: string[] = [];
  /** The first of the library's `error …` lines. */
  readonly errors: string[] = [];
  private accepted?: Row;
  /** A row waits for the next one, which shows whether it was damaged. */
  private waiting?: Row;
  private rejectedRows = 0;
  private pending_J = 0;
  private time_s = 0;
  private edges: number[] = [];
  private watts: number[] = [];
  private volts: number[] = [];

  /** Times are the probe's own, unless `origin` puts the first row at 0. */
  constructor(private readonly origin: "probe" | "first-row" = "probe") {}

  /** Takes one whole line. It throws if the counters were reset. */
  line(text: string): void {
    const line = text.trim();
    const parsed = parseRow(line);
    if (parsed) this.add(parsed);
    else if (line.startsWith("#") || /^error\b/i.test(line)) {
      const remarks = line.startsWith("#") ? this.comments : this.errors;
      if (remarks.length < MAX_REMARKS) remarks.push(line);
    } else if (line !== "") this.corruptLines++;
  }

  /** The intervals since the last call, if there are any. */
  take(): TraceChunk | undefined {
    if (this.watts.length === 0) return undefined;
    const edges_s = Float64Array.from([...this.edges.splice(0), this.time_s]);
    const start_s = edges_s[0] as number;
    const values = Float64Array.from(this.watts.splice(0));
    const volts = Float64Array.from(this.volts.splice(0));
    return { start_s, period_s: (this.time_s - start_s) / values.length, edges_s, values, volts };
  }

  /** Like `take`, after the last line. */
  finish(): TraceChunk | undefined {
    if (this.waiting) this.accept(this.waiting);
    else if (this.rejectedRows > 0) throw this.jumpError();
    this.waiting = undefined;
    return this.take();
  }

  private add(next: Row): void {
    const previous = this.waiting ?? this.accepted;
    if (previous && !stepBetween(previous, next)) {
      // Either of the two rows may be the damaged one, so both go.
      this.waiting = undefined;
      this.corruptLines++;
      if (++this.rejectedRows > 2) throw this.jumpError();
      return;
    }
    if (this.waiting) this.accept(this.waiting);
    this.waiting = next;
  }

  private accept(next: Row): void {
    const step = this.accepted && stepBetween(this.accepted, next);
    this.accepted = next;
    this.rejectedRows = 0;
    if (!step) {
      this.time_s = this.origin === "probe" ? next.time / (next.integers ? 1e6 : 1) : 0;
      return;
    }
    // Rows with equal times are merged.
    this.pending_J += step[1];
    if (step[0] === 0) return;
    this.edges.push(this.time_s);
    this.watts.push(this.pending_J / step[0]);
    this.volts.push(next.volts);
    this.time_s += step[0];
    this.pending_J = 0;
  }

  private jumpError(): WattomataError {
    return new WattomataError(`EnergyTrace's time or energy counter jumps after ${this.time_s.toFixed(6)} s`, {
      nextStep: "The probe was reset, or two logs were joined. Record again, or split the log there.",
    });
  }
}

import { at } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import type { Observer } from "../../../core/observer.js";
import { formatCount } from "../../../core/units.js";
import { addArrival, newRun, retime } from "../runs.js";
import type { LoggedRegions, LogRun } from "../types.js";
import { type RunningClock, stampClock, tickCounter } from "./board-clock.js";
import { LineList, RegionPairing } from "./pairing.js";
import { parseRecord } from "./records.js";
import { stampsOf } from "./stamps.js";

/** Finds the regions in the lines of `wattomata_trace.h`. Until the end, times count ticks. */
export class RecordRegions {
  private readonly runs: LogRun[] = [];
  private readonly rates_Hz = new Map<LogRun, number>();
  private readonly pairing = new RegionPairing<string>();
  private readonly names = new Map<string, string>();
  private readonly damaged = new LineList();
  private readonly overflows = new LineList();
  private lost = 0;
  private ticksOf = tickCounter();
  private arrivalClock?: RunningClock;

  add(line: string, number: number): void {
    const record = parseRecord(line);
    if (!record || record.kind === "lost" || record.kind === "reset") this.pairing.abandonOpen();
    if (!record) {
      this.damaged.add(number);
      return;
    }
    if (record.kind === "reset" || this.runs.length === 0) {
      this.runs.push(newRun(number));
      this.ticksOf = tickCounter();
    }
    const run = at(this.runs, this.runs.length - 1);
    const ticks = this.ticksOf(record.ticks);
    const [stamp] = line.startsWith("@") ? [] : stampsOf(line, false);
    if (stamp && stamp.kind !== "count") {
      this.arrivalClock ??= stampClock(stamp.kind, 1);
      addArrival(run, ticks, this.arrivalClock.read(stamp.value).time);
    }
    if ("rate_Hz" in record) this.rates_Hz.set(run, record.rate_Hz);
    else if (record.kind === "lost") {
      this.lost += record.count;
      this.overflows.add(number);
    } else {
      // One string for each name, or every region would keep its block of the file in memory.
      const name = this.names.get(record.name) ?? record.name;
      this.names.set(name, name);
      const mark = { name, time_s: ticks, line: number, arguments: record.arguments };
      const region = record.kind === "begin" ? this.pairing.begin(name, mark, true) : this.pairing.end(name, mark);
      if (region) run.regions.push(region);
    }
  }

  /** Undefined if the log has no such lines. */
  finish(file: string, captured: boolean, observer: Observer): LoggedRegions | undefined {
    if (this.runs.length + this.damaged.count === 0) return undefined;
    const [anyRate_Hz] = this.rates_Hz.values();
    if (anyRate_Hz === undefined) {
      throw new WattomataError("no whole line of wattomata_trace.h gives the rate of the board's clock", {
        place: { file },
        nextStep: "Each drain ends with such a line. Check the baud rate, and save a longer log.",
      });
    }
    this.pairing.abandonOpen();
    this.pairing.warnOfUnmatched(file, observer);
    this.warnOfLosses(file, observer);
    for (const run of this.runs) {
      const rate_Hz = this.rates_Hz.get(run) ?? anyRate_Hz;
      retime(run, (ticks) => ticks / rate_Hz);
    }
    return { file, runs: this.runs, captured, isExact: true };
  }

  private warnOfLosses(file: string, observer: Observer): void {
    const { damaged, overflows, lost } = this;
    if (damaged.count > 0) {
      observer.warn({
        code: "log-lines-unusable",
        message: `${formatCount(damaged.count, "damaged line")} of wattomata_trace.h: left out (${damaged.describe()})`,
        place: { file, line: damaged.lines[0] },
        nextStep: "Check the serial line, and that nothing else prints during a drain.",
        count: damaged.count,
        lines: damaged.lines,
      });
    }
    if (lost === 0) return;
    observer.warn({
      code: "trace-buffer-overflow",
      message: `the board's buffer was full, and ${formatCount(lost, "begin or end", "begins and ends")} got lost, so the named activities' counts are too low (${overflows.describe()})`,
      place: { file, line: overflows.lines[0] },
      nextStep: "Drain more often, or raise WATTOMATA_TRACE_RECORDS.",
      count: lost,
    });
  }
}

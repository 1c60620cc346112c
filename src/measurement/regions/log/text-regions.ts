import { at } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import { formatCount } from "../../../core/units.js";
import { addArrival, newRun } from "../runs.js";
import type { LoggedRegions, LogRun } from "../types.js";
import { type RunningClock, stampClock } from "./board-clock.js";
import type { LogLayout, StampColumn } from "./layout.js";
import { LineList, RegionPairing } from "./pairing.js";
import type { RegionPattern } from "./pattern.js";
import { type LogStamp, stampsOf } from "./stamps.js";

/** For the viewer. Regions are found in all lines. */
const MAX_LINES_KEPT = 200_000;
const DEFAULT_UNIT_S = 1e-3;
/** What Zephyr's logger prints when its buffer has overflowed. */
const [DROPPED_MARK, DROPPED] = [" messages dropped ---", /--- (\d{1,9}) messages dropped ---/];

function stampIn(stamps: readonly LogStamp[], column: StampColumn | undefined): LogStamp | undefined {
  const stamp = column && stamps[column.index];
  return stamp?.format === column?.format ? stamp : undefined;
}

/** Finds the regions between the user's texts, line by line. */
export class TextRegions {
  private readonly runs: LogRun[] = [newRun(1)];
  private readonly pairing = new RegionPairing<RegionPattern>();
  private readonly unstamped = new LineList();
  private readonly clock: RunningClock;
  private readonly arrivalClock: RunningClock;
  private readonly overflows = new LineList();
  private dropped = 0;
  private linesKept = 0;
  private time_s?: number;

  constructor(
    private readonly patterns: readonly RegionPattern[],
    private readonly layout: LogLayout,
    private readonly unit_s?: number,
  ) {
    const { own, arrival } = layout;
    this.clock = stampClock(own?.kind ?? "seconds", own?.kind === "count" ? (unit_s ?? DEFAULT_UNIT_S) : 1);
    this.arrivalClock = stampClock(arrival?.kind ?? "seconds", arrival?.kind === "count" ? DEFAULT_UNIT_S : 1);
  }

  add(line: string, number: number): void {
    if (line.includes(DROPPED_MARK)) this.noteDropped(line, number);
    const stamps = stampsOf(line, this.layout.arrival !== undefined);
    const own = stampIn(stamps, this.layout.own);
    const arrival = stampIn(stamps, this.layout.arrival);
    if (own) this.advance(own, arrival, number);
    const { regions, lines } = at(this.runs, this.runs.length - 1);
    const { time_s } = this;
    if (time_s !== undefined && this.linesKept++ < MAX_LINES_KEPT) {
      const text = line.slice((own ?? arrival)?.end).trim();
      if (text !== "") lines.push({ time_s, text });
    }
    for (const pattern of this.patterns) {
      const begin = pattern.begin(line);
      const end = pattern.end(line);
      if (!begin && !end) continue;
      if (!own || time_s === undefined) {
        this.unstamped.add(number);
        continue;
      }
      // Where one text holds the other, the longer one is meant. Equal texts end one region and begin the next.
      const longer = (begin?.length ?? -1) - (end?.length ?? -1);
      const { name } = pattern;
      if (longer < 0 || (longer === 0 && this.pairing.isOpen(pattern))) {
        const region = this.pairing.end(pattern, { name, time_s, line: number, arguments: end?.captures });
        if (region) regions.push(region);
      }
      if (longer >= 0) this.pairing.begin(pattern, { name, time_s, line: number, arguments: begin?.captures }, false);
    }
  }

  finish(file: string, observer: Observer): LoggedRegions {
    const { unstamped, layout } = this;
    this.pairing.abandonOpen();
    this.pairing.warnOfUnmatched(file, observer);
    if (unstamped.count > 0) {
      observer.warn({
        code: "log-lines-unusable",
        message: `${formatCount(unstamped.count, "line")} with a region's text and no time stamp: left out (${unstamped.describe()})`,
        place: { file, line: unstamped.lines[0] },
        nextStep: "Check whether two threads print at once, or choose a longer text.",
        count: unstamped.count,
        lines: unstamped.lines,
      });
    }
    if (this.dropped > 0 && this.patterns.length > 0) {
      observer.warn({
        code: "trace-buffer-overflow",
        message: `the board's logger dropped ${formatCount(this.dropped, "message")}, so the named activities' counts may be too low (${this.overflows.describe()})`,
        place: { file, line: this.overflows.lines[0] },
        nextStep: "Log less, or raise CONFIG_LOG_BUFFER_SIZE.",
        count: this.dropped,
      });
    }
    if (this.linesKept > MAX_LINES_KEPT) {
      observer.note(`${file}: only the first ${formatCount(MAX_LINES_KEPT, "line")} are shown; all regions count`);
    }
    const unitUnknown = layout.own?.kind === "count" && this.unit_s === undefined;
    return { file, runs: this.runs, unitUnknown, captured: layout.captured };
  }

  /** A begin before the loss and an end after it may belong to two regions. */
  private noteDropped(line: string, number: number): void {
    const count = DROPPED.exec(line)?.[1];
    if (count === undefined) return;
    this.dropped += Number(count);
    this.overflows.add(number);
    this.pairing.abandonOpen();
  }

  private advance(own: LogStamp, arrival: LogStamp | undefined, number: number): void {
    const { time, restarted } = this.clock.read(own.value);
    if (restarted) {
      this.pairing.abandonOpen();
      this.runs.push(newRun(number));
    }
    this.time_s = time;
    if (arrival) addArrival(at(this.runs, this.runs.length - 1), time, this.arrivalClock.read(arrival.value).time);
  }
}

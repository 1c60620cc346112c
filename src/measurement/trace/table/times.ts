import { at } from "../../../core/arrays.js";
import { type Place, WattomataError } from "../../../core/errors.js";
import type { Layout } from "../../../core/table/layout.js";
import { formatDuration } from "../../../core/units.js";
import type { Warn } from "../warnings.js";
import { numbersRows, type TraceColumn } from "./columns.js";
import { doubtEpochUnit, epochColumn } from "./epochs.js";
import { chooseTime, isRoughTime } from "./roles.js";
import type { Scanned } from "./scanner.js";
import { statedPeriod } from "./vendors.js";

/** Where a table's times come from. */
export interface TimeSource {
  /** It holds times or row numbers. Without it, rows count from 0. */
  time?: TraceColumn;
  /** What 1 stands for in that column, or in that count. */
  unit_s: number;
}

/** A table's time t is (t − origin) / perSecond on the trace's clock. */
export interface Clock {
  origin: number;
  perSecond: number;
}

const WRAP = 2 ** 32;
/** Times from here on are dates, counted from 1970. */
const EARLIEST_DATE_S = 1e8;

/** By the user's rate, by a column of times, by the period that the title lines state, or by dates without a unit. */
export function chooseTiming(
  layout: Layout,
  columns: readonly TraceColumn[],
  warn: Warn,
  rate_Hz?: number,
): TimeSource | undefined {
  const byRows = (unit_s: number): TimeSource => ({ time: columns.find(numbersRows), unit_s });
  if (rate_Hz !== undefined) return byRows(1 / rate_Hz);
  const [stated, period_s] = [chooseTime(layout, columns), statedPeriod(layout)];
  if (period_s !== undefined && (!stated || isRoughTime(stated))) return byRows(period_s);
  if (stated) doubtEpochUnit(layout, stated, warn);
  const time = stated ?? epochColumn(layout, columns, warn);
  return time && { time, unit_s: time.unit.scale };
}

export function isDated({ time, unit_s }: TimeSource, firstTime: number): boolean {
  return time?.kind === "clock" || firstTime * unit_s > EARLIEST_DATE_S;
}

/** A table that is timed by dates starts at 0. Any other keeps its times. */
export function clockOf(timing: TimeSource, firstTime: number): Clock {
  return { origin: isDated(timing, firstTime) ? firstTime : 0, perSecond: Number((1 / timing.unit_s).toPrecision(15)) };
}

function badTime(place: Place, { kind }: TraceColumn, last: number, now: number): WattomataError {
  const step = kind === "clock" ? `by ${formatDuration(last - now)}` : `from ${last} to ${now}`;
  return new WattomataError(now < last ? `the time runs backwards, ${step}` : "the time is not a number", {
    place,
    nextStep: "Correct or remove the line. If the clock was set back, or the file holds several recordings, split it.",
  });
}

/** The first row from `from` on whose time is no number or lies before that of the row above, or else their count. */
function nextStepBack(times: Float64Array, from: number, before: number): number {
  let last = before;
  for (let row = from; row < times.length; row++) {
    const now = times[row] as number;
    if (!(now >= last && Math.abs(now) < 1e30)) return row;
    last = now;
  }
  return times.length;
}

/**
 * Gives each block's times, which the next block overwrites. A board's 32-bit clock may start again from 0, and any
 * other step back is an error.
 */
export function timeReader(file: string, time: TraceColumn | undefined): (scanned: Scanned) => Float64Array {
  let [rowsBefore, wrapped, lastTime] = [0, 0, Number.NEGATIVE_INFINITY];
  return ({ count, lines, cellsOf }) => {
    rowsBefore += count;
    if (!time) return new Float64Array(count).map((_, row) => rowsBefore - count + row);
    const times = cellsOf(time);
    for (let from = 0; ; wrapped += WRAP) {
      const to = nextStepBack(times, from, lastTime);
      const rising = times.subarray(from, to);
      lastTime = rising.at(-1) ?? lastTime;
      if (wrapped > 0) rising.set(rising.map((cell) => cell + wrapped));
      if (to === count) return times;
      const now = at(times, to);
      const afterWrap = now + WRAP - lastTime;
      if (!(Number.isInteger(now) && afterWrap >= 0 && afterWrap < WRAP / 100))
        throw badTime({ file, line: at(lines, to) }, time, lastTime, now);
      [from, lastTime] = [to, now];
    }
  };
}

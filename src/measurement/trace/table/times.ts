import { at } from "../../../core/arrays.js";
import { type Place, WattomataError } from "../../../core/errors.js";
import { formatDuration, formatQuantity } from "../../../core/units.js";
import type { Warn } from "../warnings.js";
import type { TraceColumn } from "./column.js";
import { isRowIndex } from "./describe-columns.js";
import { checkEpochUnit, epochColumn } from "./epochs.js";
import type { TraceLayout } from "./instruments.js";
import { firstNumbers } from "./readers.js";
import type { ScannedRows } from "./scanner.js";
import { chooseTime, EARLIEST_DATE_S, fractionOf, isCoarseTime, type SignalColumn } from "./time-column.js";
import { isMonsoonLibrary, isOscilloscope, statedPeriod } from "./vendors.js";

/** Where a table's times come from. */
export interface TimeSource {
  /** It holds times or row numbers. Without it, rows count from 0. */
  time?: TraceColumn;
  /** What 1 stands for in that column, or in that count. */
  unit_s: number;
  /** What is added to its whole seconds. */
  fraction?: SignalColumn;
  /** The time of row 0, where rows are counted. */
  start_s?: number;
}

/** A table's time t is (t − origin) / perSecond on the trace's clock. */
export interface Clock {
  origin: number;
  perSecond: number;
}

const WRAP = 2 ** 32;
const MIN_DISTINCT_TIMES = 10;
/** The first rows of a host's timestamps may be off by this factor. */
const MAX_RATE_RATIO = 1.5;

/**
 * Oscilloscopes print times with few digits, so that many rows share one. If the stated period explains the first of
 * them, it times the rows better, and this gives the start.
 */
function startOfRoundedTimes(layout: TraceLayout, time: SignalColumn, period_s: number): number | undefined {
  const times = firstNumbers(layout, time).map((cell) => cell * time.unit.scale);
  const steps = times.slice(1).map((now, row) => now - at(times, row));
  const [first] = times;
  if (!isOscilloscope(layout) || first === undefined || !steps.includes(0)) return undefined;
  const rounding_s = Math.max(...steps);
  const isExplained = times.every((now, row) => Math.abs(now - first - row * period_s) <= 1.01 * rounding_s);
  return isExplained || rounding_s === 0 ? first : undefined;
}

/** Of the first rows, if their times change often enough to tell. */
function meanStep(layout: TraceLayout, time: SignalColumn): number | undefined {
  const times = firstNumbers(layout, time);
  if (new Set(times).size < MIN_DISTINCT_TIMES || isMonsoonLibrary(layout)) return undefined;
  const rows = layout.rows.length - 1;
  return ((at(times, times.length - 1) - at(times, 0)) * time.unit.scale) / rows;
}

function checkGivenRate({ file }: TraceLayout, rate_Hz: number, own_s: number | undefined, warn: Warn): void {
  if (!own_s || !(Math.max(rate_Hz * own_s, 1 / (rate_Hz * own_s)) > MAX_RATE_RATIO)) return;
  warn({
    code: "mislabelled-time",
    message: `the file's own times give about ${formatQuantity(1 / own_s, "Hz", 2)}; the given ${formatQuantity(rate_Hz, "Hz")} is used`,
    place: { file },
    nextStep: "Leave out --rate to use the file's.",
  });
}

/** By the user's rate, by a column of times, by the period that the title lines state, or by dates without a unit. */
export function chooseTiming(
  layout: TraceLayout,
  columns: readonly TraceColumn[],
  warn: Warn,
  rate_Hz?: number,
): TimeSource | undefined {
  // A column without a name may also hold times.
  const countsRows = (column: TraceColumn): boolean =>
    isRowIndex(column) && column.kind === "number" && firstNumbers(layout, column).every(Number.isInteger);
  const byRows = (unit_s: number): TimeSource => ({ time: columns.find(countsRows), unit_s, start_s: layout.start_s });
  const [stated, period_s] = [chooseTime(layout, columns), layout.period_s ?? statedPeriod(layout)];
  if (rate_Hz !== undefined) {
    checkGivenRate(layout, rate_Hz, period_s ?? (stated && meanStep(layout, stated)), warn);
    return byRows(1 / rate_Hz);
  }
  if (period_s !== undefined && (!stated || isCoarseTime(stated))) return byRows(period_s);
  const start_s = stated && period_s !== undefined ? startOfRoundedTimes(layout, stated, period_s) : undefined;
  if (start_s !== undefined && period_s !== undefined) return { unit_s: period_s, start_s };
  if (stated) checkEpochUnit(layout, stated, warn);
  const time = stated ?? epochColumn(layout, columns, warn);
  return time && { time, unit_s: time.unit.scale, fraction: fractionOf(layout, columns, time) };
}

export function isDated({ time, unit_s, fraction }: TimeSource, firstTime: number): boolean {
  return time?.kind === "clock" || fraction !== undefined || firstTime * unit_s > EARLIEST_DATE_S;
}

/** A table that is timed by dates starts at 0. Any other keeps its times. */
export function clockOf(timing: TimeSource, firstTime: number): Clock {
  const perSecond = Number((1 / timing.unit_s).toPrecision(15));
  return { origin: isDated(timing, firstTime) ? firstTime : 0 - (timing.start_s ?? 0) * perSecond, perSecond };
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
export function timeReader(file: string, { time, fraction }: TimeSource): (scanned: ScannedRows) => Float64Array {
  let [rowsBefore, wrapped, lastTime] = [0, 0, Number.NEGATIVE_INFINITY];
  let firstSecond: number | undefined;
  return ({ count, lines, cellsOf }) => {
    rowsBefore += count;
    if (!time) return new Float64Array(count).map((_, row) => rowsBefore - count + row);
    const times = cellsOf(time);
    if (fraction) {
      // The sum with a whole date would lose the fraction's last digits.
      firstSecond ??= at(times, 0);
      const [parts, perSecond] = [cellsOf(fraction), Math.round(1 / fraction.unit.scale)];
      for (let row = 0; row < count; row++)
        times[row] = (times[row] as number) - firstSecond + (parts[row] as number) / perSecond;
    }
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

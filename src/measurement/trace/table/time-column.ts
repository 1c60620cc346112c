import { mean, median } from "../../../core/statistics.js";
import { namesQuantity } from "../../../core/table/header-units.js";
import type { Layout } from "../../../core/table/layout.js";
import { HOUR_S } from "../../../core/table/timestamps.js";
import { hasWord, measuredIn, preferring } from "../signals/names.js";
import type { WithUnit } from "../signals/signal.js";
import type { TraceColumn } from "./column.js";
import { firstNumbers } from "./readers.js";

export type SignalColumn = WithUnit<TraceColumn>;

const NOT_THE_TIME = /^(?:dt|delta|duration|interval|period|step|frac\w*)$/;
const FRACTION = /^frac/;
/** Times from here on are dates, counted from 1970. */
export const EARLIEST_DATE_S = 1e8;

/** A host stamps rows in bunches as they arrive, so the board's own clock beside it is the better one. */
function advancesSteadily(layout: Layout, column: TraceColumn): boolean {
  const times = firstNumbers(layout, column);
  const steps = times.slice(1).map((time, row) => time - (times[row] as number));
  return steps.length > 0 && median(steps) > Math.abs(mean(steps)) / 2;
}

/** Days, and stamps that leave out the hours or the seconds, are mostly for people to read. Other times come first. */
export function isCoarseTime({ unit, style, chosen }: SignalColumn): boolean {
  return !chosen && (unit.scale > HOUR_S || style?.short_s !== undefined);
}

/** The column of times. Where several are left, they are the same times written in several ways. */
export function chooseTime(layout: Layout, columns: readonly TraceColumn[]): SignalColumn | undefined {
  const times = measuredIn(
    columns.filter((column) => column.chosen || !hasWord(column, NOT_THE_TIME)),
    "s",
  );
  return preferring(
    times,
    (column) => !isCoarseTime(column),
    ({ stem, kind }) => kind === "clock" || stem === "" || namesQuantity(stem, "s"),
    (column) => !times.some((whole) => fractionOf(layout, times, whole) === column),
    (column) => advancesSteadily(layout, column),
    ({ kind }) => kind !== "clock",
  )[0];
}

/** The column that holds the fraction of each of `time`'s whole seconds, as Keithley's meters and IoT-LAB write it. */
export function fractionOf(
  layout: Layout,
  columns: readonly TraceColumn[],
  time: SignalColumn,
): SignalColumn | undefined {
  const seconds = firstNumbers(layout, time);
  if (time.unit.scale !== 1 || !seconds.every(Number.isInteger)) return undefined;
  const isFraction = (column: SignalColumn): boolean =>
    (hasWord(column, FRACTION) || (column.stem === time.stem && (seconds[0] ?? 0) > EARLIEST_DATE_S)) &&
    firstNumbers(layout, column).every((part) => part >= 0 && part * column.unit.scale < 1);
  return columns
    .filter((column): column is SignalColumn => column.unit?.base === "s" && column !== time)
    .find(isFraction);
}

/** The columns in groups that each begin with their own times. If all times are the same, there is one group. */
export function byTimeColumn(layout: Layout, columns: TraceColumn[]): TraceColumn[][] {
  const [first] = columns;
  const times = columns.filter(({ name, unit }) => unit?.base === "s" && name === first?.name);
  const differs = ({ position }: TraceColumn): boolean =>
    layout.rows.some((row) => row[position] !== row[first?.position ?? 0]);
  if (!times.some(differs)) return [columns];
  const starts = times.map((time) => columns.indexOf(time));
  return starts.map((start, index) => columns.slice(start, starts[index + 1]));
}

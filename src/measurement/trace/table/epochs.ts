import { namesQuantity } from "../../../core/table/header-units.js";
import type { Layout } from "../../../core/table/layout.js";
import { parseUnit, toBase, type Unit } from "../../../core/units.js";
import { columnFlag } from "../signals/signal.js";
import type { Warn } from "../warnings.js";
import type { TraceColumn } from "./column.js";
import { firstNumbers } from "./readers.js";
import type { SignalColumn } from "./time-column.js";

/** From 2010 to 2050. The span is narrower than the factor between two units, so at most one of them fits. */
const [EARLIEST_S, LATEST_S] = [1.26e9, 2.53e9];
/** A board's clock passes through such numbers too. Taken for a date, it would give rows that lie minutes apart. */
const LONGEST_STEP_S = 90;
const SAYS_EPOCH = /epoch|unix|posix|utc/i;

/** The unit in which `count` is a date of our time, counted from 1970. */
function epochSymbol(count: number): string | undefined {
  return ["s", "ms", "us", "ns"].find(
    (_, step) => count / 1000 ** step > EARLIEST_S && count / 1000 ** step < LATEST_S,
  );
}

function asEpoch(layout: Layout, column: TraceColumn, warn: Warn): SignalColumn | undefined {
  const counts = firstNumbers(layout, column);
  const [first = 0, last = 0] = [counts[0], counts.at(-1)];
  const symbol = epochSymbol(first);
  if (symbol === undefined) return undefined;
  const unit = parseUnit(symbol) as Unit;
  if (SAYS_EPOCH.test(column.name) || (symbol === "s" && !counts.every(Number.isInteger))) return { ...column, unit };
  if (toBase(last - first, unit) > LONGEST_STEP_S * (counts.length - 1)) return undefined;
  const date = new Date(1000 * toBase(first, unit)).toISOString().slice(0, 10);
  warn({
    code: "mislabelled-time",
    message: `"${column.name}" has no unit, and is read as ${symbol} since 1970, which dates the trace to ${date}`,
    place: { file: layout.file },
    nextStep: `Pass ${columnFlag(column, symbol)} to confirm that, or give its true unit so.`,
  });
  return { ...column, unit };
}

/** A column that is named as a time, has no unit, and holds dates counted from 1970. */
export function epochColumn(layout: Layout, columns: readonly TraceColumn[], warn: Warn): SignalColumn | undefined {
  for (const column of columns) {
    const isOpen = column.kind === "number" && !column.unit;
    const isNamed = namesQuantity(column.name, "s") || SAYS_EPOCH.test(column.name);
    const epoch = isOpen && isNamed && asEpoch(layout, column, warn);
    if (epoch) return epoch;
  }
  return undefined;
}

/** Warns of a column that is said to hold seconds, and holds what looks like a date in a finer unit. */
export function checkEpochUnit(layout: Layout, time: SignalColumn, warn: Warn): void {
  const symbol = epochSymbol(firstNumbers({ ...layout, rows: layout.rows.slice(0, 1) }, time)[0] ?? 0) ?? "s";
  if (time.unit.scale < 1 || symbol === "s") return;
  warn({
    code: "mislabelled-time",
    message: `"${time.name}" looks like ${symbol} since 1970, and is not read so`,
    place: { file: layout.file },
    nextStep: `If it is, pass ${columnFlag(time, symbol)}.`,
  });
}

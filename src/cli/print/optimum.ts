import { at, unique } from "../../core/arrays.js";
import { formatCount, formatDuration, formatQuantity } from "../../core/units.js";
import type { Value } from "../../core/values.js";
import { formatInUnit } from "../../model/print/numbers.js";
import type { BreakEven } from "../../prediction/optimize/break-even.js";
import type { ModelOptimum } from "../../prediction/optimize/model.js";
import type { Choice, Optimum } from "../../prediction/optimize/types.js";
import { formatColumns } from "../terminal.js";

/** With more settings than this, each gets a line of its own. */
const MAX_COLUMNS = 8;

const entriesOf = ({ settings, figures }: Choice): Map<string, Value> =>
  new Map([...Object.entries(settings), ...Object.entries(figures)]);

function formatValue({ units, choices }: Optimum, name: string, value: Value | undefined): string {
  if (typeof value !== "number") return value ?? "–";
  const unit = new Map(Object.entries(units)).get(name);
  if (choices.some(({ settings }) => Object.hasOwn(settings, name))) {
    return unit === "s" && value < 1 ? formatQuantity(value, "s", 5) : `${value} ${unit ?? ""}`.trim();
  }
  return unit === "s" && value >= 90 ? formatDuration(value) : formatInUnit(value, unit, 4);
}

function table(optimum: Optimum): string {
  const rows = optimum.choices.map(entriesOf);
  const names = unique(rows.flatMap((row) => [...row.keys()]));
  const cells = rows.map((row) => names.map((name) => formatValue(optimum, name, row.get(name))));
  const marks = cells.map((_, index) => (index === 0 && optimum.goals.length === 1 ? "best" : ""));
  if (names.length > MAX_COLUMNS) {
    return formatColumns([
      ["", ...marks],
      ...names.map((name, column) => [name, ...cells.map((row) => at(row, column))]),
    ]);
  }
  const columns = names.map((_, index) => index + 1);
  return formatColumns([["", ...names], ...cells.map((row, index) => [at(marks, index), ...row])], columns);
}

export function formatOptimum(optimum: ModelOptimum): string {
  const { goals, tried, feasible, exhaustive, predictions = {} } = optimum;
  const aims = goals.map(({ figure, maximize }) => `${maximize ? "high" : "low"} ${figure}`).join(" and ");
  const met = feasible < tried ? `, of which ${formatCount(feasible, "meets", "meet")} the requirements` : "";
  const scope = `Tried ${exhaustive ? "all " : ""}${formatCount(tried, "combination")}${met}.`;
  const intervals = Object.entries(predictions).flatMap(([name, { low, high }]) =>
    low === undefined
      ? []
      : `With the best settings, 95 % of measurements of ${name} lie from ${formatValue(optimum, name, low)} to ${formatValue(optimum, name, high)}.`,
  );
  const caveat = exhaustive ? "" : " There are more, so a better one may exist.";
  const title = `${goals.length === 1 ? "Goal:" : "Pareto front of"} ${aims}. ${scope}${caveat}`;
  return [title, table(optimum), intervals.join("\n")].filter(Boolean).join("\n\n");
}

export function formatBreakEvens(found: readonly BreakEven[]): string {
  const rows = found.map(({ low_s, high_s, best_from_s, ...row }) => [
    row.from,
    row.to,
    formatDuration(row.break_even_s) + (row.priced ? "" : " or more"),
    low_s === undefined || high_s === undefined ? "" : `${formatDuration(low_s)} to ${formatDuration(high_s)}`,
    best_from_s === undefined ? "never" : formatDuration(best_from_s),
    formatQuantity(row.energy_J, "J"),
    `${row.enter.join("; ")} … ${row.leave.join("; ")}`,
  ]);
  const interval = found.some(({ low_s }) => low_s !== undefined) ? "95 % interval" : "";
  return formatColumns(
    [["from", "to", "saves beyond", interval, "best beyond", "round trip", "by"], ...rows],
    [2, 4, 5],
  );
}

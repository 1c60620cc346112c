import { type BaseUnit, formatCount, formatPercent, formatQuantity } from "../../core/units.js";
import type { TraceSummary } from "../../measurement/trace/summary.js";
import { formatColumns } from "../terminal.js";

const DIGITS = 5;
const MAX_GAPS_SHOWN = 5;

const shown = (value: number, base: BaseUnit): string => formatQuantity(value, base, DIGITS);

function figureRow(label: string, base: BaseUnit, value?: number, min?: number, max?: number): string[][] {
  if (value === undefined) return [];
  const extremes = min === undefined || max === undefined ? "" : ` (${shown(min, base)} to ${shown(max, base)})`;
  return [[label, shown(value, base) + extremes]];
}

function gapRows({ gaps, gap_count, gap_duration_s }: TraceSummary): string[][] {
  if (gap_count === 0) return [["Gaps", "none"]];
  const listed = gaps
    .slice(0, MAX_GAPS_SHOWN)
    .map((gap) => ["", `${shown(gap.duration_s, "s")} at ${formatQuantity(gap.start_s, "s", 7)}`]);
  const total = `${formatCount(gap_count, "gap")} of ${shown(gap_duration_s, "s")} in all, left out of the figures above`;
  return [["Gaps", total], ...listed, ...(gap_count > MAX_GAPS_SHOWN ? [["", "…"]] : [])];
}

export function formatTraceSummary(summary: TraceSummary): string {
  const { samples, rate_Hz, duration_s, start_s, clipped_samples } = summary;
  const measured_s = duration_s - summary.gap_duration_s;
  const rate =
    rate_Hz === undefined
      ? `uneven, ${formatQuantity(samples / measured_s, "Hz")} on average`
      : `at ${shown(rate_Hz, "Hz")}`;
  return formatColumns([
    ["Samples", `${formatCount(samples, summary.simulated ? "simulated sample" : "sample")}, ${rate}`],
    ["Duration", `${shown(duration_s, "s")}, from ${shown(start_s, "s")}`],
    ...figureRow("Voltage", "V", summary.mean_voltage_V),
    ...figureRow("Current", "A", summary.mean_current_A, summary.min_current_A, summary.max_current_A),
    ...figureRow("Power", "W", summary.mean_power_W, summary.min_power_W, summary.max_power_W),
    ...figureRow("Charge", "C", summary.charge_C),
    ...figureRow("Energy", "J", summary.energy_J),
    ...gapRows(summary),
    ...(clipped_samples > 0
      ? [["Clipped", `${formatCount(clipped_samples, "sample")} over the range, so the figures are too low`]]
      : []),
    ...[...summary.digital].map(([name, { rising, falling, high_s }]) => [
      name,
      `${rising} rising, ${falling} falling, high ${formatPercent(high_s / measured_s, 1)} of the time`,
    ]),
  ]);
}

import { at, range, unique } from "../../core/arrays.js";
import { formatDuration, formatNumber, formatPercent, formatQuantity, formatWhole } from "../../core/units.js";
import type { BatteryLife, Cost, Percentiles, WorkloadPrediction } from "../../prediction/predict/types.js";
import { formatColumns } from "../terminal.js";

const joules = (value: number): string => formatQuantity(value, "J", 4);
const watts = (value: number): string => formatQuantity(value, "W", 4);
const count = (value: number): string => {
  const whole = Math.round(value);
  return value >= 1000 || Math.abs(value - whole) < 1e-6 * value ? formatWhole(whole) : formatNumber(value);
};

function totals({ battery, percentiles, ...means }: WorkloadPrediction): string {
  const figures: Array<[string, number, Percentiles, (value: number) => string]> = [
    ["energy", means.energy_J, percentiles.energy_J, joules],
    ["duration", means.duration_s, percentiles.duration_s, formatDuration],
    ["mean power", means.mean_power_W, percentiles.mean_power_W, watts],
  ];
  if (battery) figures.push(["battery life", battery.life_s, battery.percentiles.life_s, formatDuration]);
  const known = figures.filter(([, value]) => !Number.isNaN(value));
  if (known.every(([, , spread]) => spread["2.5"] === spread["97.5"])) {
    return formatColumns(known.map(([name, value, , format]) => [name, format(value)]));
  }
  const rows = known.map(([name, value, spread, format]) => [
    name,
    ...[value, spread["2.5"], spread["50"], spread["97.5"]].map(format),
  ]);
  return formatColumns([["", "expected", "2.5 %", "median", "97.5 %"], ...rows], [1, 2, 3, 4]);
}

/** A table without the columns of a total that the model lacks. Those from `firstNumber` on are aligned right. */
function tableWithout(rows: string[][], unknown: readonly number[], firstNumber: number): string {
  const kept = rows.map((row) => row.filter((_, column) => !unknown.includes(column)));
  return formatColumns(kept, range(at(kept, 0).length).slice(firstNumber));
}

function breakdown({ breakdown: shares, energy_J, duration_s }: Cost): string {
  const several = unique(shares.map(({ device }) => device)).length > 1;
  const rows = shares.map((share) => [
    several ? `${share.device}.${share.name}` : share.name,
    share.kind,
    share.count === undefined ? "" : count(share.count),
    formatDuration(share.duration_s),
    ...(share.priced ? [joules(share.energy_J), formatPercent(share.energy_J / energy_J || 0, 1)] : ["unknown"]),
  ]);
  const unknown = [...(Number.isNaN(duration_s) ? [3] : []), ...(Number.isNaN(energy_J) ? [4, 5] : [])];
  return tableWithout([["", "", "calls", "time", "energy", "share"], ...rows], unknown, 2);
}

function cycles({ cycles: costs, energy_J, duration_s }: WorkloadPrediction): string {
  const rows = costs.map((cycle) => [
    cycle.name,
    count(cycle.passes),
    joules(cycle.energy_J),
    formatDuration(cycle.duration_s),
    formatDuration(cycle.longest_s),
    cycle.mean_power_W === undefined ? "" : watts(cycle.mean_power_W),
  ]);
  const unknown = [...(Number.isNaN(energy_J) ? [2, 5] : []), ...(Number.isNaN(duration_s) ? [3, 4, 5] : [])];
  return tableWithout([["cycle", "passes", "energy", "duration", "longest", "mean power"], ...rows], unknown, 1);
}

function voltageNote({ at_same_current_s }: BatteryLife): string | undefined {
  if (at_same_current_s === undefined) return undefined;
  return `The model was measured at another voltage than the battery's. The life above is for the same power, as behind a
switching regulator. At the same current, as with a linear regulator or none, it is ${formatDuration(at_same_current_s)}.`;
}

function batteryNote({ repeats, mean_power_W, mean_current_A }: BatteryLife): string {
  const current = mean_current_A === undefined ? "" : ` (${formatQuantity(mean_current_A, "A")})`;
  const what = repeats === "cycle" ? "The setup runs once and the cycle repeats" : "The workload's mean power goes on";
  return `${what} until the battery is empty, at ${watts(mean_power_W)}${current}.`;
}

function uncertaintyNote({ uncertainty: { share_without_error, model_J, random_J }, energy_J }: Cost): string {
  if (Number.isNaN(energy_J)) return "The model has no energies, so only times are added up.";
  if (share_without_error > 0.9999) return "The model states no errors, so its figures are taken as exact.";
  const [model, random] = [model_J, random_J].map((deviation) => formatPercent(deviation / energy_J || 0));
  const exact =
    share_without_error < 0.01 ? "" : ` ${formatPercent(share_without_error, 0)} of it has no stated error.`;
  return `The energy's standard deviation is ${model} from the model and ${random} from chance.${exact}`;
}

export function formatPrediction(prediction: WorkloadPrediction, simulated: boolean): string {
  const notes = [
    prediction.battery && batteryNote(prediction.battery),
    prediction.battery && voltageNote(prediction.battery),
    uncertaintyNote(prediction),
    simulated && "The model comes from simulated data.",
  ];
  return [
    totals(prediction),
    prediction.cycles.length > 0 && cycles(prediction),
    breakdown(prediction),
    notes.filter(Boolean).join("\n"),
  ]
    .filter(Boolean)
    .join("\n\n");
}

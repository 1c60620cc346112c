import { formatDuration, formatNumber, formatPercent, formatQuantity, formatWhole } from "../../core/units.js";
import type { Activity, Distribution, Profile, ProfileState } from "../../measurement/profile/types.js";
import type { ProfileLife } from "../../prediction/predict/profile-life.js";
import { formatColumns } from "../terminal.js";

const MAX_ACTIVITIES_WITH_PHASES = 3;
const MAX_SAVINGS = 3;
/** A period is shown with the mean interval too if they differ by more than this. */
const SAME_INTERVAL = 0.1;

const amperes = (value: number): string => formatQuantity(value, "A");
const share = (value: number): string => formatPercent(value, 1);

function withSpread({ mean, standard_deviation }: Distribution, format: (value: number) => string): string {
  const spread = standard_deviation / Math.abs(mean);
  return spread >= 0.005 ? `${format(mean)} ±${Math.round(100 * spread)} %` : format(mean);
}

function recurrence({ period_s, jitter_s = 0, rate_Hz, count }: Activity): string {
  if (!rate_Hz || (count < 3 && !period_s)) return "unknown";
  const average = `${formatDuration(1 / rate_Hz)} on average`;
  if (!period_s) return average;
  const jitter = jitter_s > 1e-6 * period_s ? ` ±${formatQuantity(jitter_s, "s", 2)}` : "";
  const period = (period_s < 60 ? formatQuantity(period_s, "s", 4) : formatDuration(period_s)) + jitter;
  return Math.abs(period_s * rate_Hz - 1) > SAME_INTERVAL ? `${period}, ${average}` : period;
}

export function activityTable(activities: readonly Activity[]): string {
  const rows = activities.map((activity) => [
    activity.name,
    `${formatWhole(activity.count)}${activity.incomplete > 0 ? ` (${activity.incomplete} cut)` : ""}`,
    recurrence(activity),
    withSpread(activity.per_event.duration_s, formatDuration),
    withSpread(activity.per_event.own_charge_C, (charge) => formatQuantity(charge, "C")),
    amperes(activity.peak_current_A),
    share(activity.share),
  ]);
  return formatColumns(
    [["activity", "count", "period", "duration", "own charge", "peak", "share"], ...rows],
    [1, 5, 6],
  );
}

function stateNote({ kind, refresh_pulses: pulses }: ProfileState): string {
  if (kind === "boot" || kind === "unpowered") return "left out of the long run";
  if (!pulses) return "";
  return `with ${formatNumber(pulses.rate_Hz, 2)} pulses a second, of ${formatQuantity(pulses.charge_C, "C", 2)} each`;
}

function stateTable({ states, charge_C }: Profile): string {
  const rows = states.map((state) => [
    state.name,
    formatDuration(state.duration_s),
    amperes(state.mean_current_A),
    share(state.charge_C / charge_C || 0),
    stateNote(state),
  ]);
  return formatColumns([["state", "time", "current", "share"], ...rows], [1, 2, 3]);
}

function phaseLines(activities: readonly Activity[]): string {
  const rows = activities
    .slice(0, MAX_ACTIVITIES_WITH_PHASES)
    .filter(({ phases, share: own }) => phases.length > 1 && own > 0.01)
    .flatMap(({ name, phases }) => [
      [`${name}'s phases`, ...phases.map(({ duration_s }) => formatDuration(duration_s))],
      ["", ...phases.map(({ mean_current_A }) => amperes(mean_current_A))],
    ]);
  return formatColumns(rows);
}

function longRunTable({ long_run }: Profile, life?: ProfileLife): string {
  const rows = [
    [
      "long-run mean",
      amperes(long_run.mean_current_A),
      `95 %: ${amperes(long_run.low_A)} to ${amperes(long_run.high_A)}`,
    ],
  ];
  if (life) {
    const upper = life.high_s === undefined ? "or more" : `to ${formatDuration(life.high_s)}`;
    rows.push(["battery life", formatDuration(life.life_s), `95 %: ${formatDuration(life.low_s)} ${upper}`]);
    if (life.at_same_current_s) {
      rows.push([
        "",
        formatDuration(life.at_same_current_s),
        "if it draws the same current, not the same power, at the battery's voltage",
      ]);
    }
    for (const { name, kind, share: own, life_s } of life.if_halved.slice(0, MAX_SAVINGS)) {
      const change = kind === "activity" ? `if ${name} ran half as often` : `if ${name} drew half the current`;
      if (own > 0.02) rows.push(["", formatDuration(life_s), change]);
    }
  }
  return formatColumns(rows);
}

export function formatProfile(profile: Profile, life?: ProfileLife): string {
  const { source, duration_s, mean_voltage_V, mean_current_A, charge_C, energy_J, activities, simulated } = profile;
  const totals = `mean ${amperes(mean_current_A)}, ${formatQuantity(charge_C, "C")}, ${formatQuantity(energy_J, "J")}`;
  return [
    `${source}${simulated ? " (simulated)" : ""}: ${formatDuration(duration_s)} at ${formatQuantity(mean_voltage_V, "V")}, ${totals}`,
    activities.length > 0 && activityTable(activities),
    stateTable(profile),
    phaseLines(activities),
    longRunTable(profile, life),
  ]
    .filter(Boolean)
    .join("\n\n");
}

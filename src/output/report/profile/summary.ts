// A profile's first screen: the main figures, where the charge went, and the battery's life.
import type { Warning } from "../../../core/observer.js";
import { formatDuration, formatPercent } from "../../../core/units.js";
import type { Activity, Profile, ProfileState } from "../../../measurement/profile/types.js";
import type { Battery } from "../../../prediction/predict/battery.js";
import type { ProfileLife } from "../../../prediction/predict/profile-life.js";
import { type Child, type Markup, markup } from "../../markup.js";
import type { ModelNotice } from "../../model-view/attention.js";
import { eventText, recurrenceText } from "../../page/activity-text.js";
import { colourOfName } from "../../page/colours.js";
import { warningText } from "../../page/warning-text.js";
import { batteryText, showNumber, showQuantity, showRange } from "../../quantity.js";
import { spansOfProfile } from "../../timeline/spans.js";
import { attention } from "../page/overview.js";
import { table } from "../page/parts.js";
import { MAX_CARDS } from "./activities.js";

const MAX_ROWS = 40;
const MAX_CHANGES = 5;
/** Halving a smaller share of the power gains next to nothing. */
const MIN_SHARE_TO_HALVE = 0.01;

export interface ReportedLife extends ProfileLife {
  battery: Battery;
}

function lifeTile({ battery, life_s, low_s, high_s, at_same_current_s }: ReportedLife): Markup {
  const upper = high_s === undefined ? "or more" : `to ${formatDuration(high_s)}`;
  // The battery's voltage is not the recording's, so the regulator matters.
  const other = at_same_current_s && markup`<br>${formatDuration(at_same_current_s)} without a switching regulator`;
  return tile(`Life on ${batteryText(battery)}`, formatDuration(life_s), [
    `95 %: ${formatDuration(low_s)} ${upper}`,
    other,
  ]);
}

function stateTime({ kind, duration_s, refresh_pulses: pulses }: ProfileState): string {
  const leftOut = kind === "unpowered" || kind === "boot";
  const note = leftOut
    ? ", left out of the long run"
    : pulses && `, with ${showNumber(pulses.rate_Hz, 2)} small pulses a second`;
  return `for ${showQuantity(duration_s, "s")}${note ?? ""}`;
}

function tile(label: string, value: string, note: Child): Markup {
  return markup`<div><dt>${label}</dt><dd>${value}</dd><dd class="note">${note}</dd></div>`;
}

function tiles(profile: Profile, life: ReportedLife | undefined): Markup {
  const { long_run, baseline_current_A, mean_current_A, mean_power_W, charge_C, energy_J } = profile;
  return markup`<dl class="tiles">
${tile("Mean current in the long run", showQuantity(long_run.mean_current_A, "A"), `95 %: ${showRange(long_run.low_A, long_run.high_A, "A")}`)}
${tile("Baseline", showQuantity(baseline_current_A, "A"), "between events")}
${tile("Mean of this recording", showQuantity(mean_current_A, "A"), showQuantity(mean_power_W, "W"))}
${tile("Charge", showQuantity(charge_C, "C"), showQuantity(energy_J, "J"))}
${life && lifeTile(life)}</dl>`;
}

function shares(profile: Profile): Markup {
  const colourOf = colourOfName(spansOfProfile(profile).labels);
  const named = (kind: "activity" | "level", name: string, text: Child, share: number): Child[] => {
    const colour = colourOf(kind, name);
    const width = (100 * Math.max(0, Math.min(1, share))).toFixed(1);
    return [
      markup`<span class="key" style="background:var(--${colour})"></span>${text}`,
      formatPercent(share, 1),
      markup`<span class="share"><i style="width:${width}%;background:var(--${colour})"></i></span>`,
    ];
  };
  const ofActivity = (activity: Activity, index: number): Child[] => {
    const { name, share, own_charge_C } = activity;
    const link = index < MAX_CARDS ? markup`<a href="#activity-${index + 1}">${name}</a>` : name;
    return [
      ...named("activity", name, link, share),
      showQuantity(own_charge_C, "C"),
      recurrenceText(activity, 4),
      eventText(activity),
    ];
  };
  const ofState = (state: ProfileState): Child[] => [
    ...named("level", state.name, state.name, state.charge_C / profile.charge_C || 0),
    showQuantity(state.charge_C, "C"),
    stateTime(state),
    `${showQuantity(state.mean_current_A, "A")}${state.current_error_A > 0 ? ` ± ${showQuantity(state.current_error_A, "A", 2)}` : ""}`,
  ];
  const { activities, states } = profile;
  const columns = [
    { title: "Activity or state" },
    { title: "Share", numeric: true },
    { title: "" },
    { title: "Own charge", numeric: true },
    { title: "When" },
    { title: "Event or level" },
  ];
  const unlisted = Math.max(0, activities.length - MAX_ROWS) + Math.max(0, states.length - MAX_ROWS);
  return markup`<div class="shares"><h3>Where the charge went</h3>${table("Shares", columns, [...activities.slice(0, MAX_ROWS).map(ofActivity), ...states.slice(0, MAX_ROWS).map(ofState)])}
<p class="note">An activity's own charge is what it added to the state beneath it, so the shares add up. An event's charge is all that flowed meanwhile. ± is a level's standard error.${unlisted > 0 && ` ${unlisted} more are not listed.`}</p></div>`;
}

function changes({ life_s, if_halved }: ReportedLife): Markup | undefined {
  const rows = if_halved
    .filter(({ share }) => share >= MIN_SHARE_TO_HALVE)
    .slice(0, MAX_CHANGES)
    .map(({ name, kind, life_s: longer_s }) => [
      `${name} ${kind === "activity" ? "half as often" : "at half the current"}`,
      formatDuration(longer_s),
      `+${formatPercent(longer_s / life_s - 1, 0)}`,
    ]);
  if (rows.length === 0) return undefined;
  return markup`<div class="changes"><h3>What would lengthen the life</h3>${table("Changes", [{ title: "Change" }, { title: "Life", numeric: true }, { title: "Gain", numeric: true }], rows)}</div>`;
}

export function summarySection(profile: Profile, warnings: readonly Warning[], life: ReportedLife | undefined): Markup {
  const notices = warnings.map(
    (warning): ModelNotice => ({ level: "caution", text: warningText(warning), nextStep: warning.nextStep }),
  );
  return markup`<section id="overview">${notices.length > 0 && attention(notices)}${tiles(profile, life)}
<div class="breakdown">${shares(profile)}${life && changes(life)}</div></section>`;
}

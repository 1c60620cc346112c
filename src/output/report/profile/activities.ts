import type { Activity, Distribution, Profile } from "../../../measurement/profile/types.js";
import { flameGraph } from "../../flame/svg.js";
import { type Markup, markup } from "../../markup.js";
import { showPercent, showQuantity, showRange } from "../../quantity.js";
import { facts, table } from "../page/parts.js";

export const MAX_CARDS = 24;
const FLAME_WIDTH = 1100;

function spread({ mean, standard_deviation, min, max }: Distribution, unit: string): Markup {
  const range = max > min && `± ${showQuantity(standard_deviation, unit, 2)} (${showRange(min, max, unit)})`;
  return markup`${showQuantity(mean, unit)} <span class="unit">${range}</span>`;
}

function phaseTable({ phases }: Activity): Markup {
  const total_C = phases.reduce((sum, { charge_C }) => sum + charge_C, 0);
  const columns = ["Phase", "From", "Duration", "Current", "Charge", "Share"].map((title, index) => ({
    title,
    numeric: index > 0,
  }));
  const rows = phases.map(({ start_s, duration_s, mean_current_A, charge_C }, index) => [
    index + 1,
    showQuantity(start_s, "s"),
    showQuantity(duration_s, "s"),
    showQuantity(mean_current_A, "A"),
    showQuantity(charge_C, "C"),
    showPercent((100 * charge_C) / total_C),
  ]);
  return table("Phases", columns, rows);
}

function card(activity: Activity, index: number, plotted: boolean): Markup {
  const { name, count, incomplete, period_s, jitter_s, rate_Hz, peak_current_A, per_event, phases } = activity;
  const hasWhole = count > incomplete;
  const figures = facts([
    ["Events", `${count}${incomplete > 0 ? `, of which ${incomplete} cut off` : ""}`],
    [
      "Period",
      period_s !== undefined &&
        markup`${showQuantity(period_s, "s", 4)} <span class="unit">${jitter_s ? `± ${showQuantity(jitter_s, "s", 2)}` : ""}</span>`,
    ],
    [
      "On average",
      rate_Hz && (count > 2 || period_s) ? `one in ${showQuantity(1 / rate_Hz, "s", 4)}` : "too few to tell how often",
    ],
    ["Duration", hasWhole && spread(per_event.duration_s, "s")],
    ["Charge", hasWhole && spread(per_event.charge_C, "C")],
    ["Own charge", hasWhole && spread(per_event.own_charge_C, "C")],
    ["Peak", showQuantity(peak_current_A, "A")],
  ]);
  const button = plotted && markup`<button type="button" class="scripted">Find in trace</button>`;
  return markup`<div class="card activity" id="activity-${index + 1}"${plotted && markup` data-activity="${index}"`}><div class="heading"><h3>${name}</h3>${button}</div>
<div class="sides">${plotted && markup`<div class="plot"></div>`}<div>${figures}${phases.length > 1 && phaseTable(activity)}</div></div></div>`;
}

/** `plotted` leaves room for each activity's events, laid over each other. */
export function activitiesSection(profile: Profile, plotted: boolean): Markup {
  const { activities } = profile;
  const more =
    activities.length > MAX_CARDS && ` The ${activities.length - MAX_CARDS} smallest activities have no card.`;
  return markup`<section id="activities"><div class="heading"><h2>Activities</h2></div>
<div class="card"><h3>Energy</h3><div class="scroll flame-graph">${flameGraph(profile, { width: FLAME_WIDTH })}</div>
<p class="note">Widths are energy. An activity lies under the one that encloses it.</p></div>
${activities.slice(0, MAX_CARDS).map((activity, index) => card(activity, index, plotted))}
<p class="note">± is the standard deviation between complete events.${more}</p></section>`;
}

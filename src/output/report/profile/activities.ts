import type { Activity, Distribution, Profile } from "../../../measurement/profile/types.js";
import { flameGraph } from "../../flame/svg.js";
import type { FlameNode } from "../../flame/tree.js";
import { type Markup, markup } from "../../markup.js";
import { colourOfName } from "../../page/colours.js";
import { showPercent, showQuantity, showRange } from "../../quantity.js";
import { spansOfProfile } from "../../timeline/spans.js";
import { facts, table } from "../page/parts.js";

export const MAX_CARDS = 24;
/** Text keeps its size, so a narrow window gets a graph of its own. */
const FLAME_WIDTHS = { wide: 1100, medium: 700, narrow: 340 };
/** A smaller deviation, as a share of the mean, is the arithmetic's rounding. */
const MIN_DEVIATION = 1e-7;

function spread({ mean, standard_deviation, min, max }: Distribution, unit: string): Markup {
  const range = showRange(min, max, unit);
  const details = [
    standard_deviation > MIN_DEVIATION * Math.abs(mean) && `± ${showQuantity(standard_deviation, unit, 2)} `,
    range !== showQuantity(mean, unit) && `(${range})`,
  ];
  return markup`${showQuantity(mean, unit)} <span class="unit">${details}</span>`;
}

/** In the colours that the trace gives the same names. */
function flameGraphs(profile: Profile): Markup[] {
  const colourOf = colourOfName(spansOfProfile(profile).labels);
  const coloursOf = ({ kind, name }: FlameNode): [string, string] => {
    const colour = kind === "all" ? "rule" : colourOf(kind === "state" ? "level" : "activity", name);
    const isPale = kind === "all" || colour.startsWith("state");
    return [`var(--${colour})`, `var(--${isPale ? "ink" : "panel"})`];
  };
  return Object.entries(FLAME_WIDTHS).map(
    ([size, width]) => markup`<div class="flame-graph ${size}">${flameGraph(profile, { width, coloursOf })}</div>`,
  );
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
  const period = period_s === undefined ? undefined : showQuantity(period_s, "s", 4);
  const interval = rate_Hz && (count > 2 || period) ? showQuantity(1 / rate_Hz, "s", 4) : undefined;
  const jitter = jitter_s && jitter_s > MIN_DEVIATION * (period_s ?? 0) ? `± ${showQuantity(jitter_s, "s", 2)}` : "";
  const figures = facts([
    ["Events", `${count}${incomplete > 0 ? `, of which ${incomplete} cut off` : ""}`],
    ["Period", period && markup`${period} <span class="unit">${jitter}</span>`],
    ["On average", interval ? interval !== period && `one in ${interval}` : "too few to tell how often"],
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
<div class="card"><h3>Energy</h3>${flameGraphs(profile)}
<p class="note">Widths are energy. An activity lies under the one that encloses it.</p></div>
${activities.slice(0, MAX_CARDS).map((activity, index) => card(activity, index, plotted))}
<p class="note">± is the standard deviation between complete events.${more}</p></section>`;
}

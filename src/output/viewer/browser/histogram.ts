import { at } from "../../../core/arrays.js";
import { extent } from "../../../core/statistics.js";
import { formatCount } from "../../../core/units.js";
import { type Markup, markup } from "../../markup.js";
import { showPercent, showQuantity } from "../../quantity.js";
import type { TraceUnit } from "../../timeline/binner.js";
import { classEdges, type LevelHistogram } from "../protocol.js";

const BAR_HEIGHT = 30;

/** Time goes up and charge down, since a device spends its time asleep and its charge awake. */
export function histogramHtml(histogram: LevelHistogram | undefined, unit: TraceUnit, min: number | undefined): Markup {
  if (!histogram) return markup`<p class="note">No samples.</p>`;
  const { low, timeShares, integralShares, randomSamples } = histogram;
  const integral = unit === "A" ? "charge" : "energy";
  const edges = classEdges(histogram).map((edge) => showQuantity(edge, unit));
  // A logarithmic axis begins above the lowest values.
  const holdsLower = min !== undefined && min < low;
  const bar = (shares: number[], index: number): Markup => {
    const height = at(shares, index) > 0 ? Math.max(1, (BAR_HEIGHT * at(shares, index)) / extent(shares)[1]) : 0;
    return markup`<i style="height:${height.toFixed(1)}px"></i>`;
  };
  const bars = timeShares.map((share, index) => {
    const range = index === 0 && holdsLower ? `Below ${edges[1]}` : `${edges[index]} to ${edges[index + 1]}`;
    const title = `${range}: ${showPercent(100 * share)} of the time, ${showPercent(100 * at(integralShares, index))} of the ${integral}`;
    return markup`<span title="${title}">${bar(timeShares, index)}${bar(integralShares, index)}</span>`;
  });
  const ticks = [`${holdsLower ? "≤ " : ""}${edges[0]}`, edges[timeShares.length / 2], edges.at(-1)];
  const basis =
    randomSamples && markup`, <span title="From ${formatCount(randomSamples, "random sample")}">estimated</span>`;
  return markup`<p class="note"><b>Time</b> and <b>${integral}</b> at each level${basis}</p>
<div class="bars" role="img" aria-label="Histogram">${bars}</div><div class="ticks">${ticks.map((text) => markup`<span>${text}</span>`)}</div>`;
}

// The large figures and the histogram, for the selection or else for what is in view.
import { at } from "../../../core/arrays.js";
import { extent } from "../../../core/statistics.js";
import { formatCount, formatDuration, formatPercent } from "../../../core/units.js";
import { type Markup, markup } from "../../markup.js";
import { find, refill } from "../../page/browser/dom.js";
import { showNumber, showPercent, showQuantity } from "../../quantity.js";
import type { LevelHistogram, SpanFigures } from "../protocol.js";
import { firstBattery, type PageBattery, typedBattery } from "./battery.js";
import { coalesced, getJson, sleep } from "./requests.js";
import { inputOf, type Viewer } from "./viewer.js";

const DIGITS = 4;
/** Figures that change faster than this cannot be read. */
const ROLLING_MS = 350;
const BARS_HEIGHT = 56;
/** A class with this share of the fullest one's time is just visible. */
const MIN_SHARE = 1e-5;

interface Tile {
  name: string;
  label: string;
  unit: string;
  value?: number;
}

function tilesOf({ plot }: Viewer, figures: SpanFigures, battery: PageBattery): Tile[] {
  const { unit } = plot;
  const of = unit === "A" ? "current_A" : "power_W";
  return [
    { name: "duration", label: plot.selection ? "Selection" : "In view", unit: "s", value: figures.duration_s },
    { name: "mean", label: plot.rolling ? "Mean in view" : "Mean", unit, value: figures[`mean_${of}`] },
    { name: "max", label: "Maximum", unit, value: figures[`max_${of}`] },
    { name: "min", label: "Minimum", unit, value: figures[`min_${of}`] },
    { name: "charge", label: "Charge", unit: "C", value: figures.charge_C },
    { name: "energy", label: "Energy", unit: "J", value: figures.energy_J },
    { name: "life", label: `Life on ${battery.text}`, unit: "life", value: battery.lifeOf(figures) },
  ];
}

function valueText({ value, unit }: Tile): string {
  if (value === undefined) return "–";
  return unit === "life" ? formatDuration(value) : showQuantity(value, unit, DIGITS);
}

function tileHtml(tile: Tile, second: Tile | undefined): Markup {
  const [number, symbol] = valueText(tile).split(/\s/);
  const change = (second?.value ?? Number.NaN) / (tile.value ?? Number.NaN) - 1;
  const hasChange = Number.isFinite(change) && (tile.value ?? 0) > 0 && tile.name !== "duration";
  const percent = hasChange && `${change < 0 ? "" : "+"}${showNumber(100 * change, 2)} %`;
  const lacksVoltage = tile.value === undefined && (tile.name === "charge" || tile.name === "energy");
  return markup`<div data-figure="${tile.name}" data-value="${tile.value}" title="${lacksVoltage ? "Start again with --voltage" : tile.name === "life" && "If this span repeats without a pause"}"><dt>${tile.label}</dt><dd>${number} <small>${lacksVoltage ? "no voltage" : symbol}</small></dd>
${second && markup`<dd class="second">${tile.name === "duration" && markup`<span class="swatch"></span>`}${valueText(second)} <small>${percent}</small></dd>`}</div>`;
}

/** The bars' heights are logarithmic, since a device may be awake for a ten-thousandth of its time. */
function histogramHtml({ low, high, logarithmic, shares, examples }: LevelHistogram, unit: string): Markup {
  const edge = (index: number): number =>
    logarithmic ? low * (high / low) ** (index / shares.length) : low + ((high - low) * index) / shares.length;
  const [, fullest] = extent(shares);
  const bars = shares.map((share, index) => {
    const height = share > 0 ? Math.max(1, BARS_HEIGHT * (1 - Math.log(share / fullest) / Math.log(MIN_SHARE))) : 0;
    const title = `${showQuantity(edge(index), unit)} to ${showQuantity(edge(index + 1), unit)}: ${showPercent(100 * share)} of the time`;
    return markup`<span title="${title}"><i style="height:${height.toFixed(1)}px"></i></span>`;
  });
  const ticks = [0, shares.length / 2, shares.length].map(
    (index) => markup`<span>${showQuantity(edge(index), unit)}</span>`,
  );
  return markup`<div class="bars" role="img" aria-label="Histogram">${bars}</div><div class="ticks">${ticks}</div>
<p class="note">Time at each level, on a log scale${examples && `, from ${formatCount(examples, "random sample")}`}.</p>`;
}

function cautions({ gap_s, duration_s, clipped }: SpanFigures): Markup {
  const gaps =
    gap_s > 0 && `Gaps of ${showQuantity(gap_s, "s")} (${formatPercent(gap_s / duration_s, 1)}) are left out. `;
  return markup`${(gaps || clipped) && markup`<p class="caution">${gaps}${clipped && "Some samples were beyond the meter's range, so the figures are too low."}</p>`}`;
}

export function setUpFigures(viewer: Viewer): void {
  const { plot } = viewer;
  const input = inputOf("span-form", "battery");
  let battery = firstBattery(viewer.status.battery);
  input.value = battery.text;
  let loadedUntil_s = Number.NEGATIVE_INFINITY;
  const load = coalesced(async () => {
    const {
      span,
      overlay: { shift_s },
    } = viewer;
    const { unit, scale } = plot;
    loadedUntil_s = plot.scene.extent.to_s;
    const fields = {
      from: span.from_s,
      to: span.to_s,
      unit,
      histogram: plot.rolling ? "quick" : "full",
      floor: scale.logarithmic ? scale.floor : 0,
    };
    const [figures, second, latest] = await Promise.all([
      getJson<SpanFigures & { histogram?: LevelHistogram }>("figures", fields),
      viewer.second &&
        getJson<SpanFigures>("figures", { from: span.from_s - shift_s, to: span.to_s - shift_s, second: true }),
      plot.rolling && getJson<SpanFigures>("figures", { from: loadedUntil_s - 1, to: loadedUntil_s }),
    ]);
    const others = second && tilesOf(viewer, second, battery);
    const tiles = tilesOf(viewer, figures, battery);
    if (latest) tiles[0] = { ...at(tilesOf(viewer, latest, battery), 1), name: "latest", label: "Last second" };
    const element = find("#figures");
    refill(
      element,
      markup`${tiles.map((tile, index) => tileHtml(tile, latest && index === 0 ? undefined : others?.[index]))}${cautions(figures)}`,
    );
    element.classList.toggle("selected", plot.selection !== undefined || plot.rolling);
    Object.assign(element.dataset, { from: span.from_s, to: span.to_s });
    refill(
      find("#histogram"),
      figures.histogram ? histogramHtml(figures.histogram, unit) : markup`<p class="note">No samples.</p>`,
    );
    if (plot.rolling) await sleep(ROLLING_MS);
  }, viewer.complain);
  plot.onView.push(() => plot.selection || load());
  viewer.on("selection", load);
  viewer.on("setting", load);
  viewer.on("status", () => {
    const isStale = loadedUntil_s < Math.min(viewer.span.to_s, plot.scene.extent.to_s);
    if (isStale || (viewer.second && viewer.status.growing)) load();
  });
  input.addEventListener("change", () =>
    viewer.attempt(() => {
      battery = typedBattery(input.value, viewer.status.battery);
      load();
    }),
  );
}

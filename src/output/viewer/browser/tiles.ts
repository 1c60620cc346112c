// The large figures above the plot.
import { formatDuration, formatPercent } from "../../../core/units.js";
import { type Markup, markup } from "../../markup.js";
import { showNumber, showQuantity } from "../../quantity.js";
import type { TraceUnit } from "../../timeline/binner.js";
import type { SpanFigures } from "../protocol.js";

const DIGITS = 4;

export interface Tile {
  name: string;
  label: string;
  unit: string;
  value?: number;
  /** What stands in place of a missing value. */
  lack?: string;
}

/** Those between the duration and the life. */
export function tilesOf(figures: SpanFigures, unit: TraceUnit): Tile[] {
  const of = unit === "A" ? "current_A" : "power_W";
  const lack = figures[`mean_${of}`] === undefined ? undefined : "no --voltage";
  return [
    { name: "mean", label: "Mean", unit, value: figures[`mean_${of}`] },
    { name: "max", label: "Maximum", unit, value: figures[`max_${of}`] },
    { name: "min", label: "Minimum", unit, value: figures[`min_${of}`] },
    { name: "charge", label: "Charge", unit: "C", value: figures.charge_C, lack },
    { name: "energy", label: "Energy", unit: "J", value: figures.energy_J, lack },
  ];
}

function valueText({ value, unit }: Tile): string {
  if (value === undefined) return "–";
  return unit === "life" ? formatDuration(value) : showQuantity(value, unit, DIGITS);
}

/** `second` is the same figure of the recording that is laid over the first. */
export function tileHtml(tile: Tile, second: Tile | undefined): Markup {
  const { name, label, value, lack } = tile;
  const [number, symbol] = value === undefined && lack ? ["", lack] : valueText(tile).split(/\s/);
  const change = (second?.value ?? Number.NaN) / (value ?? Number.NaN) - 1;
  const hasChange = Number.isFinite(change) && (value ?? 0) > 0 && name !== "duration";
  const percent = hasChange && `${change < 0 ? "" : "+"}${showNumber(Number((100 * change).toFixed(2)), 2)} %`;
  return markup`<div data-figure="${name}" data-value="${value}"><dt>${label}</dt><dd>${number} <small>${symbol}</small></dd>
${second && markup`<dd class="second">${name === "duration" && markup`<span class="swatch"></span>`}${valueText(second)} <small>${percent}</small></dd>`}</div>`;
}

/** Why a span's figures may mislead. */
export function cautionsOf({ gap_s, duration_s, clipped }: SpanFigures): string[] {
  return [
    gap_s > 0 && `Gaps of ${showQuantity(gap_s, "s")} (${formatPercent(gap_s / duration_s, 1)}) are left out.`,
    clipped && "Some samples were beyond the meter's range, so the figures are too low.",
  ].filter((text) => text !== false);
}

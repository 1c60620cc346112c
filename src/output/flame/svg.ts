// A flame graph (Gregg, 2016) whose widths are energy. It hangs from the top, so that it reads like a call tree.
import { numbering } from "../../core/arrays.js";
import { sum } from "../../core/statistics.js";
import { formatCount, formatPercent, formatQuantity } from "../../core/units.js";
import type { Profile } from "../../measurement/profile/types.js";
import { type Markup, markup } from "../markup.js";
import { shortened } from "../quantity.js";
import { type FlameNode, flameTree } from "./tree.js";

interface Box {
  node: FlameNode;
  x: number;
  width: number;
  depth: number;
}

const ROW = 24;
const CHARACTER_WIDTH = 6.8;
const PADDING = 5;
const MIN_WIDTH = 0.5;
/** Fewer characters of a name do not tell it. */
const MIN_SHORTENED = 8;
/** The fills are light in any theme, so the text is always dark. */
const INK = "#1f2328";
const WARM = ["#f3b070", "#f6cf7d", "#ee9d85", "#e9c08f", "#f4bfb2", "#e3d27a"];
const FILLS = { all: "#d5d8dc", state: "#c4e0f3", detected: "#d9cdee" };

/** Noise can make a small own energy negative. That has no width. */
function sizeOf({ own_energy_J, children }: FlameNode): number {
  return Math.max(0, own_energy_J) + sum(children.map(sizeOf));
}

function boxesOf(node: FlameNode, x: number, scale: number, depth: number): Box[] {
  const width = sizeOf(node) * scale;
  if (!(width >= MIN_WIDTH)) return [];
  let next = x;
  const inner = node.children.flatMap((child) => {
    const start = next;
    next += sizeOf(child) * scale;
    return boxesOf(child, start, scale, depth + 1);
  });
  return [{ node, x, width, depth }, ...inner];
}

function description({ name, kind, count, energy_J, own_energy_J, children }: FlameNode, total_J: number): string {
  const figures = `${formatQuantity(energy_J, "J")}, ${formatPercent(energy_J / total_J, 1)}`;
  if (kind === "all") return `${name}: ${figures}`;
  if (kind === "state") return `${name}: ${figures}, a state beneath all activities`;
  const own = children.length > 0 ? `, of which ${formatQuantity(own_energy_J, "J")} is its own` : "";
  return `${name}: ${figures} in ${formatCount(count, "event")}${own}${kind === "detected" ? ", in no named region" : ""}`;
}

function labelOf({ node, width }: Box, total_J: number): string {
  const room = Math.floor((width - 2 * PADDING) / CHARACTER_WIDTH);
  const energy = `${node.name}  ${formatQuantity(node.energy_J, "J")}`;
  const fitting = [`${energy}, ${formatPercent(node.energy_J / total_J, 0)}`, energy].find(
    ({ length }) => length <= room,
  );
  return fitting ?? (room >= Math.min(node.name.length, MIN_SHORTENED) ? shortened(node.name, room) : "");
}

export interface FlameOptions {
  width?: number;
  /** A page's own colours for a box and its text. */
  coloursOf?(node: FlameNode): [fill: string, ink: string];
}

/** Each box has its figures as a tooltip. By default, states are blue, and activities that no region names are violet. */
export function flameGraph(profile: Profile, { width = 960, coloursOf }: FlameOptions = {}): Markup {
  const root = flameTree(profile);
  const boxes = boxesOf(root, 0, width / sizeOf(root), 0);
  const height = ROW * boxes.reduce((rows, { depth }) => Math.max(rows, depth + 1), 1);
  const numberOf = numbering();
  const drawn = boxes.map((box) => {
    const { node, x, depth } = box;
    const own = node.kind === "named" ? WARM[numberOf(node.name) % WARM.length] : FILLS[node.kind];
    const [fill, ink] = coloursOf?.(node) ?? [own, INK];
    const shown = Math.max(MIN_WIDTH, box.width - 1);
    return markup`<g><title>${description(node, root.energy_J)}</title><rect x="${x.toFixed(1)}" y="${depth * ROW}" width="${shown.toFixed(1)}" height="${ROW - 1}" rx="2" fill="${fill}"/><text x="${(x + PADDING).toFixed(1)}" y="${depth * ROW + 16}" fill="${ink}">${labelOf(box, root.energy_J)}</text></g>\n`;
  });
  return markup`<svg xmlns="http://www.w3.org/2000/svg" class="flame" role="img" aria-label="Energy by activity" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="DejaVu Sans, sans-serif" font-size="11">\n${drawn}</svg>`;
}

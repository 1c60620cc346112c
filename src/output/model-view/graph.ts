// The automaton as Graphviz's DOT, and DOT as SVG.

import { groupBy } from "../../core/arrays.js";
import type { Automaton } from "../../device/automaton/types.js";
import { DURATION, ENERGY, POWER, TIMEOUT } from "../../model/dataset/types.js";
import type { SubjectModel } from "../../model/types.js";
import { type Child, type Markup, markup } from "../markup.js";
import { shortened } from "../quantity.js";
import type { ModelEntry } from "./build-view.js";
import { summarise } from "./summary.js";

/** The page restyles these by their values. */
export const GRAPH_COLOURS = { ink: "#1f2328", soft: "#59636e", line: "#8b949e", state: "#e8f1f8" };

/** Graphviz knows this font's widths, and any font that stands in for it is narrower. */
export const GRAPH_DEFAULTS = `  graph [fontname="DejaVu Sans", bgcolor="transparent", pad=0.05, nodesep=0.3, ranksep=0.6];
  node [fontname="DejaVu Sans", fontsize=12, fontcolor="${GRAPH_COLOURS.ink}", shape=plain];
  edge [fontname="DejaVu Sans", fontsize=11, fontcolor="${GRAPH_COLOURS.ink}", color="${GRAPH_COLOURS.line}", arrowsize=0.7];`;

const MAX_NAME_LENGTH = 40;
const MAX_CALLS_LISTED = 16;

/** Graphviz reads `\N` and the like even in HTML labels, and fails on an empty one. */
export function labelText(text: string): string {
  return text.replaceAll("\\", "\\\\").replace(/\s/g, " ").trim() || " ";
}

function soft(text: string): Markup {
  return markup`<font color="${GRAPH_COLOURS.soft}">${labelText(text)}</font>`;
}

interface Cost {
  text: string;
  /** The attribute that makes a cell a link to its model. */
  link: Markup | undefined;
}

type CostOf = (kind: SubjectModel["kind"], name: string) => Cost;

function costsIn(entries: readonly ModelEntry[], linked: boolean): CostOf {
  const bySubject = groupBy(entries, ({ subject }) => `${subject.kind} ${subject.name}`);
  return (kind, name) => {
    const own = bySubject.get(`${kind} ${name}`) ?? [];
    const shown = [POWER, ENERGY, DURATION, TIMEOUT].flatMap((wanted) =>
      own.filter(({ attribute }) => attribute.name === wanted),
    );
    const figures = shown.map((entry) => {
      const { name: quantity, quality } = entry.attribute;
      return `${quantity === TIMEOUT ? "after " : ""}${summarise(entry).value}${quality?.verdict.grade === "poor" ? " (poor)" : ""}`;
    });
    const link = linked && shown[0] ? markup` href="#${shown[0].id}" tooltip="Show the model"` : undefined;
    return { text: figures.join(", "), link };
  };
}

function callRows(names: readonly string[], costOf: CostOf, stacked: boolean): Markup[] {
  const rows = names.slice(0, MAX_CALLS_LISTED).map((name) => {
    const { text, link } = costOf("transition", name);
    const title = markup`<td align="left"${link}>${labelText(shortened(name, MAX_NAME_LENGTH))}()${!stacked && "\u00A0\u00A0"}</td>`;
    const cost = markup`<td align="left"${link}>${soft(text)}</td>`;
    if (!stacked) return markup`<tr>${title}${cost}</tr>`;
    return markup`<tr>${title}</tr>${text !== "" && markup`<tr>${cost}</tr>`}`;
  });
  const more = names.length - rows.length;
  return more > 0 ? [...rows, markup`<tr><td align="left">${soft(`and ${more} more`)}</td></tr>`] : rows;
}

/** Calls that stay in a state are listed in its box, as UML lists internal transitions. */
function stateLabel(name: string, loops: readonly string[], costOf: CostOf, hasCost: boolean): Markup {
  const { text, link } = costOf("state", name);
  const head = markup`<tr><td align="left" colspan="2"${link}><b>${labelText(shortened(name, MAX_NAME_LENGTH))}</b></td></tr>`;
  const power = markup`<tr><td align="left" colspan="2"${link}>${text ? labelText(text) : soft("power not known")}</td></tr>`;
  const part = (rows: Child): Markup =>
    markup`<tr><td align="left"><table align="left" border="0" cellspacing="0" cellpadding="2">${rows}</table></td></tr>`;
  const list = loops.length > 0 && markup`<hr/>${part(callRows(loops, costOf, false))}`;
  return markup`<table style="rounded" border="1" cellborder="0" cellspacing="0" cellpadding="5" color="${GRAPH_COLOURS.line}" bgcolor="${GRAPH_COLOURS.state}">${part([head, hasCost && power])}${list}</table>`;
}

/** Each state with its power, and each call with its cost. `linked` makes them links to the page's models. */
export function automatonDot(
  { states, transitions }: Automaton,
  entries: readonly ModelEntry[],
  { linked = false, caption }: { linked?: boolean; caption?: string },
): string {
  const costOf = costsIn(entries, linked);
  const ids = new Map([...states.keys()].map((name, index) => [name, `s${index}`]));
  const moves = [...transitions.values()].flatMap(({ name, edges, interrupt }) =>
    [...edges].map(([from, to]) => ({ name, from, to, dashed: interrupt !== undefined })),
  );
  const nodes = [...ids].map(([state, id]) => {
    const loops = moves.filter(({ from, to }) => from === state && to === state).map(({ name }) => name);
    return `  ${id} [label=<${stateLabel(state, loops, costOf, entries.length > 0).source}>];`;
  });
  const arrows = groupBy(
    moves.filter(({ from, to }) => from !== to),
    ({ from, to, dashed }) => `${ids.get(from)} -> ${ids.get(to)} [${dashed ? "style=dashed, " : ""}`,
  );
  const edges = [...arrows].map(([start, calls]) => {
    const rows = callRows(
      calls.map(({ name }) => name),
      costOf,
      true,
    );
    const label = markup`<table border="0" cellspacing="4" cellpadding="0">${rows}</table>`;
    return `  ${start}label=<${label.source}>];`;
  });
  const foot = caption ? [`  graph [fontsize=11, label=<${soft(caption).source}>];`] : [];
  return ["digraph automaton {", GRAPH_DEFAULTS, ...foot, ...nodes, ...edges, "}", ""].join("\n");
}

/** Each graph as an `<svg>` element. */
export async function layOut(graphs: readonly string[]): Promise<string[]> {
  const viz = await (await import("@viz-js/viz")).instance();
  return graphs.map((dot) => {
    const svg = viz.renderString(dot, { format: "svg" });
    // The titles are the nodes' made-up names, which a browser would show as tips.
    return svg.slice(svg.indexOf("<svg")).replace(/<!--.*?-->\n|<title>.*?<\/title>\n/g, "");
  });
}

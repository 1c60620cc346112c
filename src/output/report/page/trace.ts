import { extent } from "../../../core/statistics.js";
import type { Alignment } from "../../../measurement/segment/types.js";
import { type Markup, markup } from "../../markup.js";
import { navigationButtons, SCALE_CHOICE, TRACE_FRAME } from "../../page/trace-frame.js";
import { showPercent, showRange } from "../../quantity.js";
import type { Timeline } from "../../timeline/timeline.js";

export const ANCHORS: Record<Alignment["anchor"], string> = {
  marker: "the marker pin",
  pulses: "load pulses",
  log: "the board's log",
};

function alignmentPanel({ parts }: Timeline): Markup | undefined {
  const alignments = parts.flatMap(({ alignment }) => alignment ?? []);
  const [first] = alignments;
  if (!first) return undefined;
  const residual = showRange(...extent(alignments.map(({ residual_s }) => residual_s)), "s", 2);
  const used = showPercent(100 * extent(alignments.map(({ shareUsed }) => shareUsed))[0]);
  return markup`<div><div class="heading"><h3>Alignment</h3></div><div id="alignment" class="plot"></div>
<p class="note">How far each edge lies from where the board's clock puts it: typically ${residual}. The clocks were matched by ${ANCHORS[first.anchor]}, with ${alignments.length > 1 && "at least "}${used} of the calls.</p></div>`;
}

/** The frame that the page's script draws into. A profile has events, and a measurement calls. */
export function traceSection(timeline: Timeline, event: "Call" | "Event"): Markup {
  const name = event.toLowerCase();
  return markup`<section id="trace" class="scripted"><div class="heading"><h2>Trace</h2>
<div class="controls">${SCALE_CHOICE}${navigationButtons(event)}</div></div>
<div class="panel">${TRACE_FRAME}</div>
<div class="trace-foot"><ul id="trace-legend" class="legend"></ul>
<p id="trace-help" class="note">Drag to zoom. Keys: <kbd>+</kbd> <kbd>−</kbd> zoom, <kbd>←</kbd> <kbd>→</kbd> move, <kbd>N</kbd> <kbd>P</kbd> next and previous ${name}, <kbd>0</kbd> all.</p></div>
${event === "Call" && markup`<div class="pair"><div id="repetitions"></div>${alignmentPanel(timeline)}</div>`}</section>`;
}

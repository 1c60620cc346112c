import { extent } from "../../../core/statistics.js";
import type { Alignment } from "../../../measurement/segment/types.js";
import { type Markup, markup } from "../../markup.js";
import { showPercent, showRange } from "../../quantity.js";
import type { Timeline } from "../../timeline/timeline.js";

export const ANCHORS: Record<Alignment["anchor"], string> = {
  marker: "the marker pin",
  pulses: "load pulses",
  log: "the board's log",
};

const BUTTONS = [
  ["earlier", "←", "Move earlier"],
  ["later", "→", "Move later"],
  ["out", "−", "Zoom out"],
  ["in", "+", "Zoom in"],
] as const;

function button(action: string, text: string, label = text): Markup {
  return markup`<button type="button" data-action="${action}" aria-label="${label}" title="${label}">${text}</button>`;
}

function alignmentPanel({ parts }: Timeline): Markup | undefined {
  const alignments = parts.flatMap(({ alignment }) => alignment ?? []);
  const [first] = alignments;
  if (!first) return undefined;
  const residual = showRange(...extent(alignments.map(({ residual_s }) => residual_s)), "s", 2);
  const used = showPercent(100 * extent(alignments.map(({ shareUsed }) => shareUsed))[0]);
  return markup`<div><div class="heading"><h3>Alignment</h3></div><div id="alignment" class="plot"></div>
<p class="note">How far each edge lies from where the board's clock puts it: typically ${residual}. The clocks were matched by ${ANCHORS[first.anchor]}, with ${alignments.length > 1 && "at least "}${used} of the calls.</p></div>`;
}

/** The frame that the page's script draws into. */
export function traceSection(timeline: Timeline): Markup {
  return markup`<section id="trace" class="scripted"><div class="heading"><h2>Trace</h2>
<div class="controls"><span class="group">${BUTTONS.map(([action, text, label]) => button(action, text, label))}</span>
<span class="group">${button("previous", "‹ Call", "Previous call")}${button("next", "Call ›", "Next call")}</span>
${button("whole", "Whole run")}<label class="check"><input type="checkbox" id="trace-log"> Logarithmic</label></div></div>
<div class="panel"><div id="trace-plot" tabindex="0" role="application" aria-label="The trace" aria-describedby="trace-help"></div>
<div class="trace-foot"><span id="trace-readout" aria-live="polite"></span><span id="trace-view"></span></div></div>
<div class="trace-foot"><ul id="trace-legend" class="legend"></ul>
<p id="trace-help" class="note">Drag to zoom, or click a call. Keys: <kbd>+</kbd> <kbd>−</kbd> zoom, <kbd>←</kbd> <kbd>→</kbd> move, <kbd>N</kbd> <kbd>P</kbd> next and previous call, <kbd>0</kbd> whole run.</p></div>
<div class="pair"><div id="repetitions"></div>${alignmentPanel(timeline)}</div></section>`;
}

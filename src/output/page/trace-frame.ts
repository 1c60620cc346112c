// The elements that a page's script draws a trace into.
import { type Markup, markup } from "../markup.js";

export function actionButton(action: string, text: string, label = text): Markup {
  return markup`<button type="button" data-action="${action}" aria-label="${label}" title="${label}">${text}</button>`;
}

/** Radio buttons that look like one switch. */
export function choice(
  name: string,
  label: string,
  options: ReadonlyArray<readonly [value: string, text: string]>,
): Markup {
  const inputs = options.map(
    ([value, text]) => markup`<label><input type="radio" name="${name}" value="${value}"><span>${text}</span></label>`,
  );
  return markup`<span class="choice" role="radiogroup" aria-label="${label}">${inputs}</span>`;
}

export const SCALE_CHOICE = choice("scale", "Scale", [
  ["linear", "Linear"],
  ["log", "Log"],
]);

/** `event` is what the page steps through, such as "Call". */
export function navigationButtons(event: string): Markup {
  const name = event.toLowerCase();
  return markup`<span class="group">${actionButton("out", "−", "Zoom out")}${actionButton("in", "+", "Zoom in")}${actionButton("whole", "All", "Show all")}</span>
<span class="group stepping">${actionButton("previous", "‹", `Previous ${name}`)}${actionButton("next", `${event} ›`, `Next ${name}`)}</span>`;
}

export const TRACE_FRAME = markup`<div id="trace-plot" tabindex="0" role="application" aria-label="The trace" aria-describedby="trace-help"></div>
<div id="trace-overview" title="The whole recording. Drag to move."><canvas></canvas><div></div></div>
<div class="trace-foot"><span id="trace-readout"></span><span id="trace-view"></span></div>`;

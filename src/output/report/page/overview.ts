import { groupBy } from "../../../core/arrays.js";
import { type Child, type Markup, markup, trusted } from "../../markup.js";
import type { ModelNotice } from "../../model-view/attention.js";
import { type ModelEntry, subjectTitle } from "../../model-view/build-view.js";
import { judgedErrors, summarise } from "../../model-view/summary.js";
import { folded, verdictChip } from "./parts.js";

const MAX_NOTICES_UNFOLDED = 4;
/** A graph wider than this, in points, gets the page's whole width. */
const WIDE_GRAPH = 620;

/** Messages put commands between backticks. */
export function withCode(text: string): Child {
  return text.split(/`([^`]+)`/).map((piece, index) => (index % 2 === 1 ? markup`<code>${piece}</code>` : piece));
}

function noticeList(notices: readonly ModelNotice[]): Markup {
  const items = notices.map(
    ({ level, text, nextStep, anchor }) =>
      markup`<li class="${level}"><span class="visually-hidden">${level}: </span>${withCode(text)} ${nextStep && markup`<span class="next">${withCode(nextStep)}</span>`} ${anchor && markup`<a href="#${anchor}">Show</a>`}</li>`,
  );
  return markup`<ul>${items}</ul>`;
}

export function attention(notices: readonly ModelNotice[]): Markup {
  if (notices.length === 0) return markup`<div id="attention" class="clear"><h2>Nothing needs attention</h2></div>`;
  const rest = notices.slice(MAX_NOTICES_UNFOLDED);
  return markup`<div id="attention"><h2>Needs attention</h2><div>${noticeList(notices.slice(0, MAX_NOTICES_UNFOLDED))}${rest.length > 0 && folded(`${rest.length} more`, noticeList(rest))}</div></div>`;
}

function modelTable(entries: readonly ModelEntry[]): Markup {
  const judged = entries.some(({ attribute }) => attribute.quality);
  const subjects = groupBy(entries, ({ subject }) => subject);
  const named = subjects.size > 1 || entries.some(({ subject }) => subject.kind);
  const row = (entry: ModelEntry, index: number, own: readonly ModelEntry[]): Markup => {
    const { value, interval, error } = summarise(entry);
    const name =
      named && index === 0 && markup`<th scope="rowgroup" rowspan="${own.length}">${subjectTitle(entry.subject)}</th>`;
    const quality = markup`<td class="figure interval">${interval}</td><td class="figure model-error">${error}</td><td>${verdictChip(entry.attribute.quality?.verdict)}</td>`;
    return markup`<tr>${name}<td><a href="#${entry.id}" aria-label="${entry.view.title}">${entry.view.label}</a></td><td class="figure">${value}</td>${judged && quality}</tr>`;
  };
  const quality = markup`<th scope="col" class="figure interval">95 % interval</th><th scope="col" class="figure model-error">Error</th><th scope="col">Verdict</th>`;
  const heldOut = entries.every(({ attribute }) => judgedErrors(attribute)?.heldOut);
  const note = `Ranges span the measured configurations. An interval holds 95 % of single measurements. Errors are ${heldOut ? "on held-out data" : "on the fitted data, unless a model says otherwise"}.`;
  return markup`<div class="models"><div class="scroll"><table class="summary" aria-label="Models">
<thead><tr><th scope="col" colspan="${named ? 2 : 1}">Model</th><th scope="col" class="figure">Value</th>${judged && quality}</tr></thead>
${[...subjects.values()].map((own) => markup`<tbody>${own.map(row)}</tbody>`)}</table></div>${judged && markup`<p class="note">${note}</p>`}</div>`;
}

function sizeOf(graph: string): { width: number; height: number } {
  const [, width = 0, height = 0] = (/width="(\d+)pt" height="(\d+)pt"/.exec(graph) ?? []).map(Number);
  return { width, height };
}

export function automatonFigure(graph: string): Markup {
  const { width, height } = sizeOf(graph);
  return markup`<figure class="automaton scroll" style="--width:${width}px;--height:${height}px" aria-label="The automaton, with each state's power and each call's cost">${trusted(graph)}</figure>`;
}

/** `graph` is the automaton as SVG. */
export function overviewSection(
  entries: readonly ModelEntry[],
  notices: readonly ModelNotice[],
  graph: string | undefined,
): Markup {
  const figure = graph && automatonFigure(graph);
  return markup`<section id="overview">${attention(notices)}
<div class="${graph && sizeOf(graph).width <= WIDE_GRAPH && entries.length > 0 ? "beside" : "stacked"}">${figure}${entries.length > 0 && modelTable(entries)}</div></section>`;
}

import { type Observer, silent } from "../../core/observer.js";
import type { Model } from "../../model/types.js";
import { markup } from "../markup.js";
import { noticesOf } from "../model-view/attention.js";
import { entriesOf } from "../model-view/build-view.js";
import { automatonDot, layOut } from "../model-view/graph.js";
import { titleOf } from "../model-view/title.js";
import { wrapDocument } from "../page/document.js";
import { readSources, type SourceOptions } from "../sources.js";
import { storeTimeline } from "../timeline/timeline.js";
import { header } from "./page/header.js";
import { modelsSection } from "./page/models.js";
import { overviewSection } from "./page/overview.js";
import { runSection } from "./page/run.js";
import { traceSection } from "./page/trace.js";
import type { PageData } from "./page-data.js";
import type { ComposedReport } from "./serve.js";

export type ReportOptions = SourceOptions;

/** `served` lets the page ask its server for the samples that it lacks. */
export async function composeReport(
  model: Model,
  options: ReportOptions,
  observer: Observer,
  served: boolean,
): Promise<ComposedReport> {
  const { manifests, live, warnings } = await readSources(model, options, observer);
  const entries = entriesOf(model);
  const [graph] = model.automaton ? await layOut([automatonDot(model.automaton, entries, { linked: true })]) : [];
  const body = markup`${header(model, entries, manifests, live?.timeline)}<main>
${overviewSection(entries, noticesOf(model, entries, manifests, warnings), graph)}
${live && traceSection(live.timeline, "Call")}
${entries.length > 0 && modelsSection(model, entries)}
${runSection(model, manifests, warnings)}</main>`;
  const models = new Map(entries.map(({ id, view }) => [id, view]));
  const data: PageData = { models, timeline: live && storeTimeline(live.timeline) };
  return { html: await wrapDocument({ bundle: "report", title: titleOf(model), body, data, served }), traces: live };
}

/** The report as one HTML file that needs nothing else. It shows the traces of the model's measurements. */
export async function renderReport(
  model: Model,
  options: ReportOptions = {},
  observer: Observer = silent,
): Promise<string> {
  return (await composeReport(model, options, observer, false)).html;
}

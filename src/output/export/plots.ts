// The report's plots as files of their own.
import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { formatCount } from "../../core/units.js";
import type { Model } from "../../model/types.js";
import type { ExportedFile, Exporter } from "../exporter.js";
import { entriesOf } from "../model-view/build-view.js";
import { boxChart, orderChart, residualChart } from "../model-view/check-charts.js";
import { fitChart } from "../model-view/fit-chart.js";
import { firstAcross, sliceAlong } from "../model-view/slice.js";
import type { ModelView } from "../model-view/view.js";
import { distinctNames, plainName, withStems } from "../names.js";
import type { Chart } from "../plot/chart.js";
import { renderChart } from "../plot/svg.js";
import { readSources } from "../sources.js";
import { alignmentChart, callsByName, overlaid, overlayChart, runChart } from "../timeline/charts.js";
import type { Timeline } from "../timeline/timeline.js";
import { exportedAxes } from "./tables.js";

type NamedChart = [name: string, chart: Chart];

/** In points: the width of a page's text, which halves well for a column. */
const SIZE = { width: 480, height: 340 };

function withNotes(chart: Chart, first: readonly string[]): Chart {
  return { ...chart, notes: [...first, ...(chart.notes ?? [])] };
}

function modelCharts(view: ModelView, stem: string): NamedChart[] {
  const { observations, parameters } = view;
  const fits = exportedAxes(view).map(
    (across): NamedChart => [
      `${stem}.by-${plainName(at(parameters, across).name)}`,
      fitChart(view, sliceAlong(view, across)),
    ],
  );
  if (!observations) return fits;
  const { order, total } = observations;
  const thinning = order.length < total ? [`${order.length} of ${formatCount(total, "observation")}`] : [];
  const charts: NamedChart[] = [
    ...fits,
    [`${stem}.residuals`, residualChart(view, observations)],
    [`${stem}.boxes`, boxChart(view, observations, firstAcross(view))],
    [`${stem}.order`, orderChart(view, observations)],
  ];
  return charts.map(([name, chart]) => [name, withNotes(chart, thinning)]);
}

function traceCharts(timeline: Timeline): NamedChart[] {
  const alignment = alignmentChart(timeline);
  const overlays = [...callsByName(timeline)].map(([name, calls]): NamedChart => {
    const shown = overlaid(timeline, calls);
    const count = `${shown.length} of ${formatCount(calls.length, "call")}`;
    return [`${plainName(name)}.repetitions`, withNotes(overlayChart(timeline, `${name}()`, shown), [count])];
  });
  return [["trace", runChart(timeline)], ...(alignment ? [["alignment", alignment] as NamedChart] : []), ...overlays];
}

async function drawings(model: Model, observer: Observer): Promise<Array<{ stem: string; svg: string }>> {
  const { live } = await readSources(model, {}, observer);
  const charts = [
    ...withStems(entriesOf(model)).flatMap(({ view, stem }) => modelCharts(view, stem)),
    ...(live ? traceCharts(live.timeline) : []),
  ];
  if (charts.length === 0) {
    throw new WattomataError(
      "there is nothing to plot: the model has no observations, and no known values of a parameter",
      {
        nextStep: "Use --format svg for its automaton and trees.",
      },
    );
  }
  const stems = distinctNames(charts.map(([name]) => name));
  const origin = model.provenance.simulated ? ["Simulated data"] : [];
  return charts.map(([, chart], index) => ({
    stem: at(stems, index),
    svg: renderChart(withNotes(chart, origin), { ...SIZE, standalone: true }).source,
  }));
}

export const svgPlotExporter: Exporter = {
  export: async (model, _, observer) =>
    (await drawings(model, observer)).map(({ stem, svg }) => ({ name: `${stem}.svg`, content: `${svg}\n` })),
};

export const pdfPlotExporter: Exporter = {
  async export(model, _, observer) {
    const { pdfOfSvg } = await import("./pdf.js");
    const files: ExportedFile[] = [];
    const plots = await drawings(model, observer);
    for (const { stem, svg } of plots) {
      files.push({ name: `${stem}.pdf`, content: await pdfOfSvg(svg, SIZE) });
      observer.progress({ task: "Drawing the plots", done: files.length, total: plots.length });
    }
    return files;
  },
};

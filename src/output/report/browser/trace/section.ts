import { at, range, unique } from "../../../../core/arrays.js";
import { markup, trusted } from "../../../markup.js";
import { bindChoice, fill, find } from "../../../page/browser/dom.js";
import { Navigation } from "../../../page/browser/trace/navigation.js";
import { OverviewStrip } from "../../../page/browser/trace/overview.js";
import { TracePlot } from "../../../page/browser/trace/plot.js";
import { setUpPointer } from "../../../page/browser/trace/pointer.js";
import { setUpReadout, widestMerged } from "../../../page/browser/trace/readout.js";
import { suitableScale } from "../../../page/browser/trace/value-axis.js";
import { labelColours } from "../../../page/colours.js";
import { unpack } from "../../../page/pack.js";
import { type Bins, FLAG, indexAt, reduceBins } from "../../../timeline/bins.js";
import { alignmentChart } from "../../../timeline/charts.js";
import { LEVEL_PROBES, lowLevelOf } from "../../../timeline/low-level.js";
import { partAt, type Timeline, wholeRun } from "../../../timeline/timeline.js";
import { showChart } from "../charts.js";
import { type CardActivity, setUpActivityCard } from "./activity-card.js";
import { SMALL_HEIGHT, setUpRepetitions } from "./repetitions.js";

const MAX_NAMES_IN_LEGEND = 12;
const OVERVIEW_BINS = 2000;
const FETCH_DELAY_MS = 80;

function showLegend({ labels }: Timeline, bins: Bins): void {
  const seen = bins.flags.reduce((all, flags) => all | flags, 0);
  const hasKind = (wanted: string): boolean => labels.some(({ kind }) => kind === wanted);
  const colours = labelColours(labels);
  const named = labels.flatMap(({ kind, name }, index) =>
    ["state", "level", "activity"].includes(kind)
      ? markup`<li><span class="key" style="background:var(--${colours[index]})"></span>${name}</li>`.source
      : [],
  );
  const keys = [
    ["call", hasKind("transition") && "call"],
    ["harness", hasKind("harness") && "the benchmark's own work"],
    ["dropped", hasKind("dropped") && "dropped"],
    ["gap", (seen & FLAG.gap) !== 0 && "gap"],
    ["clipped", (seen & FLAG.clipped) !== 0 && "beyond the meter's range"],
  ] as const;
  fill(
    find("#trace-legend"),
    markup`${unique(named).slice(0, MAX_NAMES_IN_LEGEND).map(trusted)}
${keys.map(([key, text]) => text && markup`<li><span class="key ${key}"></span>${text}</li>`)}`,
  );
}

/** Draws each view from the page's own bins, and then from a server's where there is one and they are too coarse. */
function supplyBins(plot: TracePlot, timeline: Timeline): void {
  let request = new AbortController();
  plot.onView.push(() => {
    const { view, width } = plot;
    plot.bins = reduceBins(timeline.bins, view, width);
    request.abort();
    if (!("served" in document.body.dataset) || widestMerged(plot.bins) <= (3 * (view.to_s - view.from_s)) / width)
      return;
    request = new AbortController();
    const { signal } = request;
    const query = new URLSearchParams({ from: String(view.from_s), to: String(view.to_s), count: String(width) });
    setTimeout(async () => {
      try {
        const response = await fetch(`samples?${query}`, { signal });
        if (!response.ok) throw new Error(await response.text());
        const bins = unpack<Bins>(new Uint8Array(await response.arrayBuffer()));
        if (signal.aborted || bins.mean.length === 0) return;
        plot.bins = bins;
        plot.redraw();
      } catch {
        if (!signal.aborted) fill(find("#trace-readout"), markup`The server did not send finer samples.`);
      }
    }, FETCH_DELAY_MS);
  });
}

/** From bins that are means. A single sample may be noise around zero. */
function sleepLevelOf(timeline: Timeline): number | undefined {
  const { edges_s, mean, flags } = timeline.bins;
  const { from_s, to_s } = wholeRun(timeline);
  const bins = range(LEVEL_PROBES).map((probe) => indexAt(edges_s, from_s + ((to_s - from_s) * probe) / LEVEL_PROBES));
  return lowLevelOf(Float32Array.from(bins, (bin) => (at(flags, bin) & FLAG.merged ? at(mean, bin) : Number.NaN)));
}

export function setUpTrace(timeline: Timeline, activities: readonly CardActivity[]): void {
  const extent = wholeRun(timeline);
  const overview = reduceBins(timeline.bins, extent, OVERVIEW_BINS);
  const scene = { ...timeline, extent, period_s: partAt(timeline, extent.from_s).period_s };
  const plot = new TracePlot(
    find("#trace-plot"),
    scene,
    timeline.unit,
    suitableScale(overview, sleepLevelOf(timeline)),
  );
  supplyBins(plot, timeline);
  setUpReadout(plot);
  new OverviewStrip(plot).setBins(overview, extent);
  const navigation = new Navigation(plot, find("#trace"), plot.element);
  setUpPointer(navigation, {
    wheelZooms: () => false,
    onClick: (event) => event !== undefined && navigation.showEvent(event),
    onDrag(span, finished): void {
      plot.selection = finished ? undefined : span;
      if (finished) plot.show(span);
      else plot.redraw();
    },
  });
  bindChoice("scale", (value) => {
    plot.scale.logarithmic = value === "log";
    plot.fixedRange = undefined;
    plot.draw();
  })(plot.scale.logarithmic ? "log" : "linear");
  plot.show(extent);
  plot.draw();
  showLegend(timeline, overview);
  const repetitions = document.querySelector<HTMLElement>("#repetitions");
  if (repetitions) setUpRepetitions(repetitions, timeline, (span) => navigation.showEvent(span));
  for (const card of document.querySelectorAll<HTMLElement>("[data-activity]"))
    setUpActivityCard(card, at(activities, Number(card.dataset.activity)), timeline, navigation);
  const alignment = alignmentChart(timeline);
  if (alignment) showChart(find("#alignment"), alignment, SMALL_HEIGHT);
}

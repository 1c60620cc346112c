// Keeps the plot and the overview strip supplied with bins.
import type { TimeSpan } from "../../../measurement/trace/types.js";
import { OverviewStrip } from "../../page/browser/trace/overview.js";
import { suitableScale } from "../../page/browser/trace/value-axis.js";
import { type Bins, joinBins } from "../../timeline/bins.js";
import { coalesced, getPacked } from "./requests.js";
import type { Viewer } from "./viewer.js";

/** While samples come, the overview is renewed this often. */
const OVERVIEW_MS = 700;
/** Bins reach this share of the view beyond each side, so that a small move shows no blank. */
const MARGIN = 0.05;

function binsOf({ plot }: Viewer, span: TimeSpan, step_s: number, second?: true): Promise<Bins> {
  return getPacked("bins", { from: span.from_s, to: span.to_s, step: step_s, unit: plot.unit, second });
}

function supplyPlot(viewer: Viewer): void {
  const { plot } = viewer;
  let loaded = { key: "", request: "", until_s: Number.NEGATIVE_INFINITY };
  const load = coalesced(async () => {
    const {
      view,
      unit,
      width,
      rolling,
      scene: { extent },
    } = plot;
    const length_s = view.to_s - view.from_s;
    const step_s = Number((length_s / width).toPrecision(6));
    const span = { from_s: view.from_s - MARGIN * length_s, to_s: view.to_s + (rolling ? 1 : MARGIN) * length_s };
    // A rolling chart asks only for what has come since, from its last bin on, which may not have been full.
    const key = `${unit} ${step_s} ${rolling}`;
    const resume_s = plot.bins?.edges_s.at(-2) ?? Number.NaN;
    const earlier =
      rolling && key === loaded.key && resume_s > span.from_s && resume_s < span.to_s ? plot.bins : undefined;
    const { shift_s } = viewer.overlay;
    const request = [key, span.from_s, span.to_s, extent.to_s, shift_s, viewer.second?.samples].join();
    if (request === loaded.request && plot.bins) return;
    const [bins, second] = await Promise.all([
      binsOf(viewer, earlier ? { ...span, from_s: resume_s } : span, step_s),
      viewer.second && binsOf(viewer, { from_s: span.from_s - shift_s, to_s: span.to_s - shift_s }, step_s, true),
    ]);
    if (unit !== plot.unit) return;
    plot.bins = earlier ? joinBins(earlier, bins, span.from_s) : bins;
    plot.second = second && { bins: second, shift_s };
    loaded = { key, request, until_s: extent.to_s };
    if (rolling) return;
    plot.draw();
    if (view.from_s === plot.view.from_s && view.to_s === plot.view.to_s)
      Object.assign(plot.element.dataset, { loaded: `${view.from_s} ${view.to_s}` });
  }, viewer.showError);
  plot.onView.push(() => plot.rolling || load());
  viewer.on("setting", load);
  let secondSamples = 0;
  viewer.on("status", () => {
    const lacksSamples = loaded.until_s < Math.min(plot.view.to_s, plot.scene.extent.to_s);
    const samples = viewer.status.second?.samples ?? 0;
    if (document.hidden) return;
    if (plot.rolling || lacksSamples || samples !== secondSamples) load();
    secondSamples = samples;
  });
}

function supplyOverview(viewer: Viewer): void {
  const { plot } = viewer;
  const strip = new OverviewStrip(plot, () => viewer.navigation.onMove());
  let loaded = { unit: "", until_s: Number.NaN, at: Number.NEGATIVE_INFINITY };
  const load = coalesced(async () => {
    const {
      unit,
      scene: { extent },
    } = plot;
    loaded = { unit, until_s: extent.to_s, at: performance.now() };
    const bins = await binsOf(viewer, extent, (extent.to_s - extent.from_s) / plot.width);
    if (unit !== plot.unit) return;
    const suitable = suitableScale(bins, viewer.status.trace.lowLevel[unit]);
    // A live chart must not flip back and forth.
    const keepsScale = viewer.hasChosenScale || (viewer.status.live && plot.scale.logarithmic);
    const { logarithmic } = keepsScale ? plot.scale : suitable;
    const keepsFloor = Math.abs(Math.log10(suitable.floor / plot.scale.floor)) < (viewer.status.growing ? 0.3 : 0.01);
    const isSame = keepsFloor && logarithmic === plot.scale.logarithmic;
    plot.scale = { logarithmic, floor: keepsFloor ? plot.scale.floor : suitable.floor };
    strip.setBins(bins, extent);
    if (!isSame) viewer.changed("setting");
  }, viewer.showError);
  viewer.on("setting", () => plot.unit === loaded.unit || load());
  viewer.on("status", () => {
    const isDue = !viewer.status.growing || performance.now() - loaded.at > OVERVIEW_MS;
    if (isDue && plot.scene.extent.to_s !== loaded.until_s) load();
  });
}

export function supplyCurves(viewer: Viewer): void {
  supplyOverview(viewer);
  supplyPlot(viewer);
}

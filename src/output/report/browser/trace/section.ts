import { markup } from "../../../markup.js";
import { spansDecades } from "../../../model-view/slice.js";
import { FLAG } from "../../../timeline/bins.js";
import { alignmentChart } from "../../../timeline/charts.js";
import { levelsOf, type Timeline } from "../../../timeline/timeline.js";
import { fill, find, showChart } from "../dom.js";
import { setUpNavigation } from "./navigation.js";
import { stateColours } from "./paint.js";
import { TracePlot } from "./plot.js";
import { SMALL_HEIGHT, setUpRepetitions } from "./repetitions.js";

const MAX_STATES_IN_LEGEND = 12;

function showLegend(timeline: Timeline, seen: number): void {
  const hasKind = (wanted: string): boolean => timeline.labels.some(({ kind }) => kind === wanted);
  const states = [...stateColours(timeline)].slice(0, MAX_STATES_IN_LEGEND);
  const keys = [
    ["call", hasKind("transition") && "call"],
    ["harness", hasKind("harness") && "the benchmark's own work"],
    ["dropped", hasKind("dropped") && "dropped"],
    ["gap", (seen & FLAG.gap) !== 0 && "gap"],
    ["clipped", (seen & FLAG.clipped) !== 0 && "beyond the meter's range"],
  ] as const;
  fill(
    find("#trace-legend"),
    markup`${states.map(([name, colour]) => markup`<li><span class="key" style="background:var(--${colour})"></span>${name}</li>`)}
${keys.map(([key, text]) => text && markup`<li><span class="key ${key}"></span>${text}</li>`)}`,
  );
}

export function setUpTrace(timeline: Timeline): void {
  const seen = timeline.bins.flags.reduce((all, flags) => all | flags, 0);
  const logarithmic = find<HTMLInputElement>("#trace-log");
  // Where levels lie far apart, the low ones would vanish on a linear axis.
  logarithmic.checked = spansDecades(levelsOf(timeline));
  const plot = new TracePlot(
    find("#trace-plot"),
    timeline,
    logarithmic.checked,
    (seen & (FLAG.markerHigh | FLAG.markerLow)) !== 0,
  );
  logarithmic.addEventListener("change", () => plot.setLogarithmic(logarithmic.checked));
  showLegend(timeline, seen);
  setUpRepetitions(find("#repetitions"), timeline, setUpNavigation(plot, timeline));
  const alignment = alignmentChart(timeline);
  if (alignment) showChart(find("#alignment"), alignment, SMALL_HEIGHT);
}

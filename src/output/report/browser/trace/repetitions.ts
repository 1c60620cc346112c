import { at, groupBy, thinnedWithEnds } from "../../../../core/arrays.js";
import { extent, sum } from "../../../../core/statistics.js";
import { formatCount } from "../../../../core/units.js";
import { markup } from "../../../markup.js";
import { fill, find } from "../../../page/browser/dom.js";
import { callsByName, overlaid, overlayChart } from "../../../timeline/charts.js";
import { labelOf, spanTitle, type Timeline } from "../../../timeline/timeline.js";
import { showChart } from "../charts.js";
import { option } from "../explorer.js";

export const SMALL_HEIGHT = 260;
const MAX_SETTINGS = 200;

interface Choice {
  text: string;
  calls: number[];
}

/** All of a call's uses, and then those of each of its settings. */
function choicesOf(timeline: Timeline, calls: number[]): Choice[] {
  const groups = [...groupBy(calls, (span) => at(timeline.spans.label, span)).values()];
  const settings = groups
    .filter((group) => overlaid(timeline, group).length > 0)
    .map((group) => {
      const label = labelOf(timeline, at(group, 0));
      return { text: `${spanTitle(label)} ${label.detail}`, calls: group };
    })
    .sort((a, b) => a.text.localeCompare(b.text, "en", { numeric: true }));
  return [{ text: "all settings", calls }, ...(groups.length > 1 ? thinnedWithEnds(settings, MAX_SETTINGS) : [])];
}

export function setUpRepetitions(element: HTMLElement, timeline: Timeline, showSpan: (span: number) => void): void {
  const named = [...callsByName(timeline)];
  if (named.length === 0) return;
  const costs = named.map(([, calls]) => sum(calls.map((span) => timeline.spans.cost[span] || 0)));
  const costliest = costs.indexOf(extent(costs)[1]);
  fill(
    element,
    markup`<div class="heading"><h3>Repetitions</h3><div class="controls"><select aria-label="Call">${named.map(([name], index) => option(index, `${name}()`, index === costliest))}</select>
<select aria-label="Settings"></select><button type="button">Find in trace</button></div></div><div class="plot"></div><p class="note"></p>`,
  );
  const [call, settings] = [...element.querySelectorAll("select")] as [HTMLSelectElement, HTMLSelectElement];
  let choices: Choice[] = [];
  let shown: number[] = [];
  let found = 0;
  const draw = (): void => {
    const { calls } = at(choices, settings.selectedIndex);
    shown = overlaid(timeline, calls);
    found = 0;
    showChart(
      find(".plot", element),
      overlayChart(timeline, `${at(named, call.selectedIndex)[0]}()`, shown),
      SMALL_HEIGHT,
    );
    const count = `${shown.length < calls.length ? `${shown.length} of` : "All"} ${formatCount(calls.length, "call")}`;
    find(".note", element).textContent = `${calls.length === 1 ? "The only call" : `${count}, laid over each other`}.`;
  };
  const chooseCall = (): void => {
    choices = choicesOf(timeline, at(named, call.selectedIndex)[1]);
    fill(settings, markup`${choices.map(({ text }, index) => option(index, text, index === 0))}`);
    draw();
  };
  call.addEventListener("change", chooseCall);
  settings.addEventListener("change", draw);
  find("button", element).addEventListener("click", () => {
    if (shown.length > 0) showSpan(at(shown, found++ % shown.length));
    find("#trace-plot").scrollIntoView({ block: "nearest" });
  });
  chooseCall();
}

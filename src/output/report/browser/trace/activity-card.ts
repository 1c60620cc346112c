import { formatCount } from "../../../../core/units.js";
import type { Activity, ActivityPhase } from "../../../../measurement/profile/types.js";
import { find } from "../../../page/browser/dom.js";
import type { Navigation } from "../../../page/browser/trace/navigation.js";
import type { Point } from "../../../plot/chart.js";
import { callsOf, overlaid, overlayChart } from "../../../timeline/charts.js";
import { labelOf, type Timeline } from "../../../timeline/timeline.js";
import { showChart } from "../charts.js";

const HEIGHT = 320;

export type CardActivity = Pick<Activity, "name" | "phases">;

function stepsOf(phases: readonly ActivityPhase[]): Point[] {
  return phases.flatMap(({ start_s, duration_s, mean_current_A }): Point[] => [
    [start_s, mean_current_A],
    [start_s + duration_s, mean_current_A],
  ]);
}

/** Lays an activity's events over each other, under the steps of its phases. */
export function setUpActivityCard(
  card: HTMLElement,
  { name, phases }: CardActivity,
  timeline: Timeline,
  navigation: Navigation,
): void {
  const events = callsOf(timeline).filter((span) => labelOf(timeline, span).name === name);
  const shown = overlaid(timeline, events);
  const chart = overlayChart(timeline, name, shown.length > 0 ? shown : events.slice(0, 1));
  const label = `${formatCount(Math.max(1, shown.length), "event")}${shown.length < events.length ? ` of ${events.length}` : ""}`;
  const lines = chart.layers
    .filter(({ kind }) => kind === "line")
    .map((line, index) => (index === 0 ? { ...line, label } : line));
  const steps =
    phases.length > 1 ? [{ kind: "line", role: "model", label: "phases", points: stepsOf(phases) } as const] : [];
  showChart(find(".plot", card), { ...chart, layers: [...lines, ...steps] }, HEIGHT);
  find("button", card).addEventListener("click", () => {
    navigation.step(1, name);
    navigation.plot.element.scrollIntoView({ block: "center" });
  });
}

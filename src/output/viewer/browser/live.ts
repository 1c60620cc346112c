// The rolling chart, its pause and its trigger.
import { clamp } from "../../../core/statistics.js";
import { formatCount, parseQuantity } from "../../../core/units.js";
import { markup } from "../../markup.js";
import { fill, find, refill } from "../../page/browser/dom.js";
import { showQuantity } from "../../quantity.js";
import type { SpanFigures } from "../protocol.js";
import { coalesced, getJson, sleep } from "./requests.js";
import { inputOf, type Viewer } from "./viewer.js";

const WINDOW_S = 10;
const MIN_WINDOW_SAMPLES = 50;
const MAX_WINDOW_S = 24 * 3600;
/** The chart trails the samples by this, so that it moves evenly though they come in bursts. */
const DELAY_S = 0.2;
const CATCH_UP_PER_S = 3;
/** The share of a triggered picture that lies before the trigger. */
const PRE_TRIGGER = 0.2;
const TOTALS_MS = 1000;

type Mode = "rolling" | "every" | "once" | "paused";

class LiveChart {
  mode: Mode = "paused";
  /** What the pause button goes back to. */
  private armed: Mode = "rolling";
  private window_s = WINDOW_S;
  private triggerWindow_s = 0;
  private end_s = 0;
  private frame?: number;

  constructor(private readonly viewer: Viewer) {}

  setMode(mode: Mode): void {
    const { plot } = this.viewer;
    if (mode === this.mode) return;
    this.mode = mode;
    if (mode !== "paused") this.viewer.select(undefined);
    plot.rolling = mode === "rolling";
    if (plot.rolling) {
      plot.mark_s = undefined;
      this.end_s = plot.scene.extent.to_s - DELAY_S;
      if (this.frame === undefined) this.roll(performance.now());
    } else plot.setView(plot.view);
    fill(find("#pause"), markup`${mode === "paused" ? "Go live" : "Pause"}`);
    find("#pause").classList.toggle("primary", mode === "paused");
  }

  toggle(): void {
    this.setMode(this.mode === "paused" ? this.armed : "paused");
  }

  arm(mode: Mode, window_s: number): void {
    this.triggerWindow_s = window_s;
    this.armed = mode === "every" ? mode : "rolling";
    this.setMode(mode);
  }

  zoom(factor: number): boolean {
    const limited = (length_s: number): number =>
      clamp(factor * length_s, MIN_WINDOW_SAMPLES * this.viewer.plot.scene.period_s, MAX_WINDOW_S);
    if (this.mode === "rolling") this.window_s = limited(this.window_s);
    else if (this.mode === "every") this.triggerWindow_s = limited(this.triggerWindow_s);
    else return false;
    this.showTriggered(true);
    return true;
  }

  /** Shows the trigger whose samples have all come. */
  showTriggered(again = false): void {
    const { plot, status } = this.viewer;
    const { first_s, latest_s = [] } = status.live?.trigger ?? {};
    const after_s = (1 - PRE_TRIGGER) * this.triggerWindow_s;
    const times = this.mode === "every" ? latest_s : [this.mode === "once" ? first_s : undefined];
    const time_s = times.findLast((time_s) => time_s !== undefined && time_s + after_s <= plot.scene.extent.to_s);
    if (time_s === undefined || (time_s === plot.mark_s && !again)) return;
    plot.mark_s = time_s;
    // The old picture stays until the new one's samples are here.
    plot.setView({ from_s: time_s + after_s - this.triggerWindow_s, to_s: time_s + after_s }, false);
    if (this.mode === "once") this.setMode("paused");
  }

  private roll(before: number): void {
    const { plot } = this.viewer;
    const now = performance.now();
    const elapsed_s = (now - before) / 1000;
    const { from_s, to_s } = plot.scene.extent;
    const expected_s = this.end_s + elapsed_s;
    this.end_s = Math.min(to_s, expected_s + Math.min(1, CATCH_UP_PER_S * elapsed_s) * (to_s - DELAY_S - expected_s));
    const start_s = Math.max(from_s, this.end_s - this.window_s);
    plot.setView({ from_s: start_s, to_s: start_s + this.window_s }, false);
    plot.draw();
    this.frame = requestAnimationFrame(() => {
      this.frame = undefined;
      if (plot.rolling) this.roll(now);
    });
  }
}

function setUpTrigger(viewer: Viewer, chart: LiveChart): void {
  const [source, level, window] = [
    inputOf("trigger", "source"),
    inputOf("trigger", "level"),
    inputOf("trigger", "window"),
  ];
  const { channels, units } = viewer.status.trace;
  const quantity = units.includes("A") ? "current" : "power";
  const conditions = [
    `${quantity} >`,
    `${quantity} <`,
    ...channels.flatMap(({ name }) => [`${name} rises`, `${name} falls`]),
  ];
  fill(source, markup`${conditions.map((text) => markup`<option value="${text}">${text}</option>`)}`);
  level.placeholder = quantity === "current" ? "1mA" : "3mW";
  source.addEventListener("change", () => {
    level.disabled = !/[<>]$/.test(source.value);
  });
  find("#trigger").addEventListener("submit", (event) => {
    event.preventDefault();
    const mode = (event.submitter as HTMLButtonElement).value as "every" | "once" | "off";
    viewer.attempt(async () => {
      const window_s = parseQuantity(window.value || window.placeholder, "s");
      if (window_s <= 0) throw new Error("The time to show must be above 0.");
      const condition = level.disabled ? source.value : `${source.value} ${level.value || level.placeholder}`;
      await viewer.send("trigger", { condition: mode === "off" ? "" : condition, holdOff: window_s });
      chart.arm(mode === "off" ? "rolling" : mode, window_s);
    });
  });
  viewer.on("status", () => {
    const count = viewer.status.live?.trigger?.count;
    const state = count === 0 ? "waiting" : chart.mode === "every" && `fired ${formatCount(count ?? 0, "time")}`;
    refill(find("#trigger-state"), markup`${state || (count !== undefined && chart.mode === "paused" && "fired")}`);
    for (const button of document.querySelectorAll<HTMLButtonElement>("#trigger button"))
      button.setAttribute("aria-pressed", String(button.value === chart.mode));
    chart.showTriggered();
  });
}

function setUpTotals(viewer: Viewer): void {
  let until_s = Number.NaN;
  const load = coalesced(async () => {
    const { from_s, to_s } = viewer.plot.scene.extent;
    if (to_s === until_s) return;
    until_s = to_s;
    const { mean_current_A, max_current_A, charge_C, energy_J } = await getJson<SpanFigures>("figures", {
      from: from_s,
      to: to_s,
    });
    const pairs = [
      ["Mean", mean_current_A, "A"],
      ["Maximum", max_current_A, "A"],
      ["Charge", charge_C, "C"],
      ["Energy", energy_J, "J"],
    ] as const;
    refill(
      find("#totals"),
      markup`${pairs.map(([name, value, unit]) => value !== undefined && markup`<div><dt>${name}</dt><dd>${showQuantity(value, unit, 4)}</dd></div>`)}`,
    );
    await sleep(TOTALS_MS);
  }, viewer.showError);
  viewer.on("status", load);
}

export function setUpLive(viewer: Viewer): void {
  const { live } = viewer.status;
  if (!live) return;
  const chart = new LiveChart(viewer);
  find("#live").hidden = false;
  find("#live").after(find("#log"));
  fill(find("#file"), markup`${live.file && markup`All samples go to <code>${live.file}</code>`}`);
  viewer.navigation.onMove = (): void => chart.setMode("paused");
  viewer.navigation.onZoom = (factor): boolean => chart.zoom(factor);
  viewer.bind("pause", " ", () => viewer.status.growing && chart.toggle());
  viewer.on("status", () => {
    const { growing } = viewer.status;
    for (const id of ["#pause", "#trigger"]) find(id).hidden = !growing;
    if (growing || chart.mode === "paused") return;
    const wasRolling = chart.mode === "rolling";
    chart.setMode("paused");
    if (wasRolling) viewer.navigation.showAll();
  });
  setUpTrigger(viewer, chart);
  setUpTotals(viewer);
  if (viewer.status.growing) chart.setMode("rolling");
}

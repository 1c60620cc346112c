// Keeps the large figures, the histogram and the battery's life up to date with the selection, or else with the view.
import { at } from "../../../core/arrays.js";
import { formatPercent } from "../../../core/units.js";
import { markup } from "../../markup.js";
import { find, refill } from "../../page/browser/dom.js";
import { batteryText, showQuantity } from "../../quantity.js";
import type { TraceUnit } from "../../timeline/binner.js";
import type { FiguresReply, SpanFigures } from "../protocol.js";
import { type LifeFields, lifeOfSpan, type SpanLife } from "./battery.js";
import { histogramHtml } from "./histogram.js";
import { coalesced, getJson, sleep } from "./requests.js";
import { cautionsOf, type Tile, tileHtml, tilesOf } from "./tiles.js";
import { inputOf, type Viewer } from "./viewer.js";

/** A CR2032 coin cell's. */
const DEFAULT_BATTERY = "220mAh";
/** Figures that change faster than this cannot be read. */
const ROLLING_MS = 350;
/** The samples that a histogram counts. That of a longer span is an estimate, which is improved once the user rests. */
const MAX_COUNTED = { atOnce: 2e5, rolling: 2e6, later: 1e8 };
const REST_MS = 200;
/** Totals of two recordings are comparable if their times differ by less than this share. */
const SAME_DURATION = 0.01;

interface Loaded {
  figures: FiguresReply;
  second?: SpanFigures;
  /** Of a rolling chart's last second. */
  latest?: SpanFigures;
  unit: TraceUnit;
  isSelection: boolean;
}

function showHistogram({ histogram, min_current_A, min_power_W }: FiguresReply, unit: TraceUnit): void {
  refill(find("#histogram"), histogramHtml(histogram, unit, unit === "A" ? min_current_A : min_power_W));
}

function cautionsOfSecond(first: SpanFigures, second: SpanFigures): string[] {
  const ratio = second.duration_s / first.duration_s;
  const cover = `It covers ${formatPercent(ratio, 0)} of the first one's time.`;
  const cautions = [...(Math.abs(ratio - 1) > SAME_DURATION ? [cover] : []), ...cautionsOf(second)];
  return cautions.length > 0 ? ["The second recording:", ...cautions] : [];
}

function showFigures(viewer: Viewer, { figures, second, latest, unit, isSelection }: Loaded, typed: LifeFields): void {
  const fields = isSelection ? typed : { ...typed, every: "" };
  const context = { baseline_A: viewer.baseline_A, selfDischarge_Hz: viewer.status.battery?.selfDischarge_Hz };
  const allTiles = (of: SpanFigures, { life_s }: SpanLife): Tile[] => [
    { name: "duration", label: isSelection ? "Selection" : "In view", unit: "s", value: of.duration_s },
    ...tilesOf(of, unit),
    {
      name: "life",
      label: `Life if ${fields.every ? `every ${fields.every}` : "repeated"}`,
      unit: "life",
      value: life_s,
    },
  ];
  const life = lifeOfSpan(figures, fields, context);
  const tiles = allTiles(figures, life);
  // The baseline is the first recording's, so the second needs a typed current.
  const others = second && allTiles(second, lifeOfSpan(second, fields, { ...context, baseline_A: undefined }));
  if (latest) {
    tiles[0] = { ...at(tilesOf(latest, unit), 0), name: "latest", label: "Last second" };
    at(tiles, 1).label = "Mean in view";
  }
  const cautions = [...cautionsOf(figures), ...(second ? cautionsOfSecond(figures, second) : [])].join(" ");
  const element = find("#figures");
  refill(
    element,
    markup`${tiles.map((tile, index) => tileHtml(tile, others?.[index]))}${cautions && markup`<p class="caution">${cautions}</p>`}`,
  );
  element.classList.toggle("selected", isSelection || latest !== undefined);
  element.classList.toggle("implausible-life", life.cautions.length > 0);
  refill(
    find("#life-notes"),
    markup`${life.cautions.map((text) => markup`<p class="note caution">${text}</p>`)}${life.note && markup`<p class="note">${life.note}</p>`}`,
  );
  const [every, between] = [inputOf("life-form", "every"), inputOf("life-form", "between")];
  every.disabled = between.disabled = !isSelection;
  between.placeholder = viewer.baseline_A === undefined ? "" : showQuantity(viewer.baseline_A, "A");
  const { mean_voltage_V } = figures;
  const isMeasured = mean_voltage_V !== undefined && viewer.status.trace.voltage_V === undefined;
  refill(find("#voltage"), markup`${isMeasured && `at ${showQuantity(mean_voltage_V, "V", 4)}`}`);
}

function typedFields(): LifeFields {
  const text = (name: keyof LifeFields): string => inputOf("life-form", name).value.trim();
  return { battery: text("battery"), every: text("every"), between: text("between") };
}

export function setUpFigures(viewer: Viewer): void {
  const { plot } = viewer;
  const { battery } = viewer.status;
  inputOf("life-form", "battery").value = battery ? batteryText(battery) : DEFAULT_BATTERY;
  let typed = typedFields();
  let loaded: Loaded | undefined;
  let loadedUntil_s = Number.NEGATIVE_INFINITY;
  let counting = new AbortController();
  const show = (): void => loaded && showFigures(viewer, loaded, typed);
  const countAll = async (fields: Parameters<typeof getJson>[1], unit: TraceUnit): Promise<void> => {
    const { signal } = counting;
    await sleep(REST_MS);
    const reply = await getJson<FiguresReply>("figures", { ...fields, histogram: MAX_COUNTED.later }, signal);
    if (!signal.aborted) showHistogram(reply, unit);
  };
  const load = coalesced(async () => {
    counting.abort();
    counting = new AbortController();
    const { span, overlay } = viewer;
    const { unit, scale, rolling, selection, view, scene } = plot;
    loadedUntil_s = scene.extent.to_s;
    const fields = { from: span.from_s, to: span.to_s, unit, floor: scale.logarithmic ? scale.floor : 0 };
    const shifted = { from: span.from_s - overlay.shift_s, to: span.to_s - overlay.shift_s, second: true };
    const [figures, second, latest] = await Promise.all([
      getJson<FiguresReply>("figures", { ...fields, histogram: MAX_COUNTED[rolling ? "rolling" : "atOnce"] }),
      viewer.second && getJson<SpanFigures>("figures", shifted),
      rolling ? getJson<SpanFigures>("figures", { from: loadedUntil_s - 1, to: loadedUntil_s }) : undefined,
    ]);
    loaded = { figures, second, latest, unit, isSelection: selection !== undefined };
    show();
    showHistogram(figures, unit);
    Object.assign(find("#figures").dataset, { from: (selection ?? view).from_s, to: (selection ?? view).to_s });
    const isReading = viewer.status.growing && !viewer.status.live;
    if (rolling) await sleep(ROLLING_MS);
    // If it fails, the estimate stays, and says that it is one.
    else if (figures.histogram?.randomSamples && !isReading) countAll(fields, unit).catch(() => {});
  }, viewer.showError);
  plot.onView.push(() => plot.selection || load());
  viewer.on("selection", load);
  viewer.on("setting", load);
  viewer.on("activities", show);
  let wasGrowing = viewer.status.growing;
  viewer.on("status", () => {
    const { growing } = viewer.status;
    const isStale = loadedUntil_s < Math.min(viewer.span.to_s, plot.scene.extent.to_s);
    if (isStale || growing !== wasGrowing || (viewer.second && growing)) load();
    wasGrowing = growing;
  });
  find("#life-form").addEventListener("change", () => {
    typed = typedFields();
    show();
  });
}

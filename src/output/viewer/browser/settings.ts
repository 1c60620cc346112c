// The unit, the scale and the second recording, and the address that holds them with the view.
import { parseQuantity } from "../../../core/units.js";
import { parseNumber } from "../../../core/values.js";
import type { TimeSpan } from "../../../measurement/trace/types.js";
import { markup } from "../../markup.js";
import { bindChoice, find, refill } from "../../page/browser/dom.js";
import type { TraceUnit } from "../../timeline/binner.js";
import { getJson, queryOf } from "./requests.js";
import { secondsText } from "./selection.js";
import { inputOf, showInField, TIME_DECIMALS, type Viewer } from "./viewer.js";

/** Browsers limit how often the address may change. */
const ADDRESS_DELAY_MS = 200;

export function setUpAxes(viewer: Viewer): void {
  const { plot } = viewer;
  const setUnit = (unit: TraceUnit): void => {
    if (!viewer.status.trace.units.includes(unit))
      throw new Error("This needs the supply voltage. Start again with --voltage.");
    // The bins at hand are in the other unit, and must not be read off the new axis.
    if (unit !== plot.unit) Object.assign(plot, { unit, fixedRange: undefined, bins: undefined, second: undefined });
    viewer.changed("setting");
  };
  const setLogarithmic = (logarithmic: boolean): void => {
    Object.assign(plot, { scale: { ...plot.scale, logarithmic }, fixedRange: undefined });
    viewer.hasChosenScale = true;
    viewer.changed("setting");
  };
  const showUnit = bindChoice("unit", (unit) => viewer.attempt(() => setUnit(unit as TraceUnit)));
  const showScale = bindChoice("scale", (scale) => setLogarithmic(scale === "log"));
  for (const input of document.querySelectorAll<HTMLInputElement>("[name=unit]")) {
    input.disabled = !viewer.status.trace.units.includes(input.value as TraceUnit);
    if (input.disabled) input.parentElement?.setAttribute("title", "This needs --voltage");
  }
  viewer.bind("unit", "u", () => setUnit(plot.unit === "A" ? "W" : "A"));
  viewer.bind("scale", "l", () => setLogarithmic(!plot.scale.logarithmic));
  viewer.on("setting", () => {
    showUnit(plot.unit);
    showScale(plot.scale.logarithmic ? "log" : "linear");
    plot.redraw();
  });
}

export function setUpOverlay(viewer: Viewer): void {
  const { plot, overlay } = viewer;
  const [shift, shown] = [inputOf("second-form", "shift"), inputOf("second-form", "shown")];
  const setShift = (shift_s: number): void => {
    overlay.shift_s = Number(shift_s.toFixed(TIME_DECIMALS));
    viewer.changed("setting");
  };
  let isPlaced = new URLSearchParams(location.hash.slice(1)).has("shift");
  const show = (): void => {
    const { second, trace } = viewer.status;
    find("#second").hidden = !second;
    if (!second) return;
    refill(
      find("#second-name"),
      markup`${second.name}${second.simulated && " (simulated)"}${!second.units.includes(plot.unit) && ": needs --voltage"}`,
    );
    showInField(shift, secondsText(overlay.shift_s));
    if (isPlaced) return;
    isPlaced = true;
    setShift(trace.extent.from_s - second.extent.from_s);
  };
  viewer.on("status", show);
  viewer.on("setting", show);
  find("#second-form").addEventListener("submit", (event) => event.preventDefault());
  shift.addEventListener("change", () => viewer.attempt(() => setShift(parseQuantity(shift.value, "s"))));
  shown.addEventListener("change", () => {
    overlay.shown = shown.checked;
    viewer.changed("setting");
  });
  viewer.bind("align", undefined, async () =>
    setShift(await getJson("align", { from: plot.view.from_s, to: plot.view.to_s, unit: plot.unit })),
  );
}

function spanOf(text: string | null): TimeSpan | undefined {
  const [from_s, to_s] = (text ?? "").split("~").map((part) => parseNumber(part));
  return from_s !== undefined && to_s !== undefined && from_s < to_s ? { from_s, to_s } : undefined;
}

/** Restores the view from the address, and keeps the address up to date. */
export function setUpAddress(viewer: Viewer): void {
  const { plot, overlay } = viewer;
  const restore = (address: string): void => {
    const fields = new URLSearchParams(new URL(address).hash.slice(1));
    const [view, values] = [spanOf(fields.get("view")), spanOf(fields.get("values"))];
    plot.unit = viewer.status.trace.units.find((unit) => unit === fields.get("unit")) ?? plot.unit;
    viewer.hasChosenScale = fields.has("scale");
    if (fields.has("scale")) plot.scale = { ...plot.scale, logarithmic: fields.get("scale") === "log" };
    plot.fixedRange = values && [values.from_s, values.to_s];
    overlay.shift_s = parseNumber(fields.get("shift") ?? "") ?? overlay.shift_s;
    viewer.select(spanOf(fields.get("select")));
    if (view) viewer.navigation.onMove();
    // A file that is still being read may not reach that far yet.
    if (view && viewer.status.growing) plot.setView(view);
    else if (!plot.rolling) plot.show(view ?? plot.scene.extent);
    viewer.changed("setting");
  };
  let timer: number | undefined;
  const write = (): void => {
    timer = undefined;
    const text = (span: TimeSpan | undefined): string | undefined =>
      span && [span.from_s, span.to_s].map((time_s) => Number(time_s.toFixed(TIME_DECIMALS))).join("~");
    const {
      view,
      scene: { extent },
    } = plot;
    const isWhole = !viewer.status.live && view.from_s <= extent.from_s && view.to_s >= extent.to_s;
    const scale = plot.scale.logarithmic ? "log" : "linear";
    const fields = queryOf({
      view: plot.rolling || isWhole ? undefined : text(view),
      select: text(plot.selection),
      unit: plot.unit,
      scale: viewer.hasChosenScale || plot.fixedRange ? scale : undefined,
      values: plot.fixedRange?.join("~"),
      shift: viewer.status.second && overlay.shift_s,
    });
    const hash = `#${String(fields).replaceAll("%7E", "~")}`;
    if (hash !== location.hash) history.replaceState(null, "", hash);
  };
  const writeSoon = (): void => {
    if (timer === undefined) timer = setTimeout(write, ADDRESS_DELAY_MS);
  };
  restore(location.href);
  addEventListener("hashchange", ({ newURL }) => restore(newURL));
  plot.onView.push(writeSoon);
  viewer.on("selection", writeSoon);
  viewer.on("setting", writeSoon);
}
